/* How expat is built into the released files, in place of its configure script. Every target is
 * little-endian. With no XML_DTD and no XML_NS, it lacks the parts that wspext does not use. */
#define BYTEORDER 1234
#define XML_CONTEXT_BYTES 1024
#define XML_GE 0

/* Its hash tables get a secret salt, so that a file cannot be made to collide in them. */
#if defined(__APPLE__) || defined(__wasm__)
#define HAVE_ARC4RANDOM_BUF 1
#elif defined(__linux__)
#define HAVE_SYSCALL_GETRANDOM 1
#define XML_DEV_URANDOM 1
#endif
