// Text in legacy code pages decodes to the UTF-8 that was meant.
#include "io/encoding.hpp"

#include <iconv.h>

#include "io/unicode_path.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

std::string encoded(std::string text, const char* code_page) {
  std::string bytes(2 * text.size(), '\0');
  char* in = text.data();
  char* out = bytes.data();
  std::size_t in_left = text.size();
  std::size_t out_left = bytes.size();
  iconv_t converter = iconv_open(code_page, "UTF-8");
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  EXPECT_EQ(in_left, 0) << text << " has no form in " << code_page;
  return bytes.substr(0, bytes.size() - out_left);
}

void expect_tables_to_decode(const char* code_page, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    for (const int rows : {1, 200}) {
      std::string table = "x,y,exit\n";
      for (int row = 0; row < rows; ++row) table += fmt::format("1.5,{},{}\n", row, name);
      EXPECT_TRUE(decode_text(encoded(table, code_page)) == table) << name << " in " << rows << " rows";
    }
  }
}

/// uchardet alone takes several of these for ISO-8859-3, -7 or -10, or for Windows-1250 or -1258.
TEST(Encoding, ShortWesternTablesAreWindows1252) {
  expect_tables_to_decode("WINDOWS-1252", {"Süd", "Entrée côté rue", "Salida señal", "Østport Århus",
                                           "“main” – gate", "ÉÈÀ", "“Étage”", "Þórsgata Ísafjörður",
                                           "São João", "Töölö", "€ ½ °", "ÄÖÜäöüß", "············"});
}

TEST(Encoding, ShortJapaneseTablesAreShiftJis) {
  expect_tables_to_decode("CP932", {"北口", "避難所", "でぐち", "横浜駅", "高台避難所"});
}

TEST(Encoding, OtherScriptsAreDetected) {
  expect_tables_to_decode("WINDOWS-1251", {"Северный выход", "Главный вход Южный выход"});
  expect_tables_to_decode("KOI8-R", {"Северный выход"});
  expect_tables_to_decode("WINDOWS-1253", {"Βόρεια έξοδος κινδύνου"});
  expect_tables_to_decode("WINDOWS-1255", {"יציאה צפונית ראשית"});
  expect_tables_to_decode("GBK", {"北门出口 避难所"});
  expect_tables_to_decode("CP949", {"북쪽 출구 대피소"});
}

TEST(Encoding, FilesAreFoundUnderEitherNormalisationForm) {
  const Folder folder;
  // Vietnamese stacks two marks on a letter, and Hangul syllables decompose into three jamo.
  folder.write("Vie\u0323\u0302t \u1112\u1161\u11ab.csv", "x");
  EXPECT_TRUE(exists(with_stored_normalisation(folder / "Vi\u1ec7t \ud55c.csv")));
  EXPECT_FALSE(exists(with_stored_normalisation(folder / "Vi\u00eat \ud55c.csv")));
  folder.write("\xe4.csv", "x");
  EXPECT_EQ(with_stored_normalisation(folder / "\xf6.csv"), folder / "\xf6.csv");
}

TEST(Encoding, ExitsAreFoundUnderEitherNormalisationForm) {
  const Summary summary = start(scenario(box(0, 0, 6, 4), box(5, 0, 6, 4), "count = 3\nexit = 'Su\u0308d'"),
                                {"exit.name=S\u00fcd"})
                              .run();
  EXPECT_EQ(summary.evacuated, 3);
}

}  // namespace
}  // namespace throng::test
