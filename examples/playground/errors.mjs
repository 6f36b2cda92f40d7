export const INTERRUPT = 9;

/** @param {any} error */
export const isCancellation = (error) => error?.code === INTERRUPT;

/**
 * What to show for an error. A cancellation is thrown on, since it ends the whole action.
 * @param {any} error
 */
export function messageOf(error) {
  if (isCancellation(error)) throw error;
  return String(error?.message ?? error);
}
