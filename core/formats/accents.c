#include "formats/accents.h"

#include <string.h>

/* For each combining mark, pairs of a letter without it and with it. */
static const struct {
  unsigned mark;
  const uint_least16_t *pairs;
} accent_pairs[] = {
    {0x300, u"AÀEÈIÌNǸOÒUÙWẀYỲaàeèiìnǹoòuùwẁyỳÂẦÊỀÔỒÜǛâầêềôồüǜĂẰăằĒḔēḕŌṐōṑƠỜơờƯỪưừЕЀИЍеѐиѝ"},
    {0x301, u"AÁCĆEÉGǴIÍKḰLĹMḾNŃOÓPṔRŔSŚUÚWẂYÝZŹaácćeégǵiíkḱlĺmḿnńoópṕrŕsśuúwẃyýzźÂẤÅǺÆǼÇḈÊẾÏḮ"
            u"ÔỐÕṌØǾÜǗâấåǻæǽçḉêếïḯôốõṍøǿüǘĂẮăắĒḖēḗŌṒōṓŨṸũṹƠỚơớƯỨưứΑΆΕΈΗΉΙΊΟΌΥΎΩΏαάεέηήιίοόυύωώ"
            u"ϊΐϋΰГЃКЌгѓкќ"},
    {0x302, u"AÂCĈEÊGĜHĤIÎJĴOÔSŜUÛWŴYŶZẐaâcĉeêgĝhĥiîjĵoôsŝuûwŵyŷzẑẠẬạậẸỆẹệỌỘọộ"},
    {0x303, u"AÃEẼIĨNÑOÕUŨVṼYỸaãeẽiĩnñoõuũvṽyỹÂẪÊỄÔỖâẫêễôỗĂẴăẵƠỠơỡƯỮưữ"},
    {0x304, u"AĀEĒGḠIĪOŌUŪYȲaāeēgḡiīoōuūyȳÄǞÆǢÕȬÖȪÜǕäǟæǣõȭöȫüǖǪǬǫǭȦǠȧǡȮȰȯȱИӢУӮиӣуӯḶḸḷḹṚṜṛṝ"},
    {0x306, u"AĂEĔGĞIĬOŎUŬaăeĕgğiĭoŏuŭȨḜȩḝАӐЕӖЖӁИЙУЎаӑеӗжӂийуўẠẶạặ"},
    {0x307, u"AȦBḂCĊDḊEĖFḞGĠHḢIİMṀNṄOȮPṖRṘSṠTṪWẆXẊYẎZŻaȧbḃcċdḋeėfḟgġhḣmṁnṅoȯpṗrṙsṡtṫwẇxẋyẏzżŚṤ"
            u"śṥŠṦšṧſẛṢṨṣṩ"},
    {0x308, u"AÄEËHḦIÏOÖUÜWẄXẌYŸaäeëhḧiïoötẗuüwẅxẍyÿÕṎõṏŪṺūṻΙΪΥΫιϊυϋІЇАӒЕЁЖӜЗӞИӤОӦУӰЧӴЫӸЭӬаӓеё"
            u"жӝзӟиӥоӧуӱчӵыӹэӭії"},
    {0x309, u"AẢEẺIỈOỎUỦYỶaảeẻiỉoỏuủyỷÂẨÊỂÔỔâẩêểôổĂẲăẳƠỞơởƯỬưử"},
    {0x30A, u"AÅUŮaåuůwẘyẙ"},
    {0x30B, u"OŐUŰoőuűУӲуӳ"},
    {0x30C, u"AǍCČDĎEĚGǦHȞIǏKǨLĽNŇOǑRŘSŠTŤUǓZŽaǎcčdďeěgǧhȟiǐjǰkǩlľnňoǒrřsštťuǔzžÜǙüǚƷǮ"},
    {0x31B, u"OƠUƯoơuưÒỜÓỚÕỠÙỪÚỨòờóớõỡùừúứŨỮũữỌỢọợỎỞỏởỤỰụựỦỬủử"},
    {0x323, u"AẠBḄDḌEẸHḤIỊKḲLḶMṂNṆOỌRṚSṢTṬUỤVṾWẈYỴZẒaạbḅdḍeẹhḥiịkḳlḷmṃnṇoọrṛsṣtṭuụvṿwẉyỵzẓÂẬÊỆ"
            u"ÔỘâậêệôộĂẶăặƠỢơợƯỰưựṠṨṡṩ"},
    {0x326, u"SȘTȚsștț"},
    {0x327, u"CÇDḐEȨGĢHḨKĶLĻNŅRŖSŞTŢcçdḑeȩgģhḩkķlļnņrŗsştţĆḈćḉĔḜĕḝ"},
    {0x328, u"AĄEĘIĮOǪUŲaąeęiįoǫuųŌǬōǭ"}};

/* 0 if there is no such letter. */
static unsigned letter_with_accent(unsigned letter, unsigned mark) {
  for (int i = 0; i < WSP_COUNT_OF(accent_pairs); i++)
    for (const uint_least16_t *pair = accent_pairs[i].pairs; accent_pairs[i].mark == mark && *pair;
         pair += 2)
      if (pair[0] == letter)
        return pair[1];
  return 0;
}

/* Returns its length. Any byte that starts no character of up to three bytes has the code 0. */
static int read_short_character(const unsigned char *bytes, unsigned *code) {
  *code = bytes[0] < 0x80 ? bytes[0] : 0;
  if (bytes[0] < 0xC2 || bytes[0] >= 0xF0 || (bytes[1] & 0xC0) != 0x80)
    return 1;
  if (bytes[0] < 0xE0) {
    *code = (bytes[0] & 0x1FU) << 6 | (bytes[1] & 0x3FU);
    return 2;
  }
  if ((bytes[2] & 0xC0) != 0x80)
    return 1;
  *code = (bytes[0] & 0x0FU) << 12 | (bytes[1] & 0x3FU) << 6 | (bytes[2] & 0x3FU);
  return 3;
}

static char *write_accented(char *out, unsigned code) {
  if (code < 0x800) {
    *out++ = (char)(0xC0 | code >> 6);
  } else {
    *out++ = (char)(0xE0 | code >> 12);
    *out++ = (char)(0x80 | (code >> 6 & 0x3F));
  }
  *out++ = (char)(0x80 | (code & 0x3F));
  return out;
}

const char *wsp_join_accents(wsp_arena *arena, const char *text) {
  if (!text || !strchr(text, '\xCC')) /* the first byte of each of the marks */
    return text;
  char *joined = WSP_NEW(arena, char, strlen(text) + 1), *out = joined, *last = joined;
  if (!joined)
    return NULL;
  for (unsigned letter = 0, code; *text && wsp_tick(arena->context, 30);) {
    int length = read_short_character((const unsigned char *)text, &code);
    unsigned accented = letter_with_accent(letter, code);
    if (accented) {
      out = write_accented(last, accented);
    } else {
      last = memcpy(out, text, (size_t)length);
      out += length;
    }
    letter = accented ? accented : code;
    text += length;
  }
  *out = '\0';
  return wsp_ok(arena->context) ? joined : NULL;
}
