#include "io/accents.hpp"

#include <algorithm>
#include <string>

namespace throng {
namespace {

struct Accent {
  char16_t mark;
  std::u16string_view with, without;
};

/// Unicode's canonical decompositions, for European letters and kana.
constexpr Accent accents[] = {
    {u'\u0300', u"ÀÈÌÒÙàèìòùЀЍѐѝ", u"AEIOUaeiouЕИеи"},
    {u'\u0301', u"ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźΆΈΉΊΌΎΏάέήίόύώЃЌѓќ", u"AEIOUYaeiouyCcLlNnRrSsZzΑΕΗΙΟΥΩαεηιουωГКгк"},
    {u'\u0302', u"ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ", u"AEIOUaeiouCcGgHhJjSsWwYy"},
    {u'\u0303', u"ÃÑÕãñõĨĩŨũ", u"ANOanoIiUu"},
    {u'\u0304', u"ĀāĒēĪīŌōŪū", u"AaEeIiOoUu"},
    {u'\u0306', u"ĂăĔĕĞğĬĭŎŏŬŭЎЙйў", u"AaEeGgIiOoUuУИиу"},
    {u'\u0307', u"ĊċĖėĠġİŻż", u"CcEeGgIZz"},
    {u'\u0308', u"ÄËÏÖÜäëïöüÿŸΪΫϊϋЁЇёї", u"AEIOUaeiouyYΙΥιυЕІеі"},
    {u'\u030a', u"ÅåŮů", u"AaUu"},
    {u'\u030b', u"ŐőŰű", u"OoUu"},
    {u'\u030c', u"ČčĎďĚěĽľŇňŘřŠšŤťŽž", u"CcDdEeLlNnRrSsTtZz"},
    {u'\u0326', u"ȘșȚț", u"SsTt"},
    {u'\u0327', u"ÇçĢģĶķĻļŅņŖŗŞşŢţ", u"CcGgKkLlNnRrSsTt"},
    {u'\u0328', u"ĄąĘęĮįŲų", u"AaEeIiUu"},
    {u'\u3099', u"がぎぐげござじずぜぞだぢづでどばびぶべぼゔゞガギグゲゴザジズゼゾダヂヅデドバビブベボヴ",
     u"かきくけこさしすせそたちつてとはひふへほうゝカキクケコサシスセソタチツテトハヒフヘホウ"},
    {u'\u309a', u"ぱぴぷぺぽパピプペポ", u"はひふへほハヒフヘホ"},
};

std::string utf8_of(std::u16string_view letters) { return std::filesystem::path(letters).string(); }

std::string decomposed(std::string name) {
  for (const auto& [mark, with, without] : accents) {
    for (std::size_t k = 0; k < with.size(); ++k) {
      const std::string whole = utf8_of(with.substr(k, 1));
      for (std::size_t at = 0; (at = name.find(whole, at)) != std::string::npos;)
        name.replace(at, whole.size(), utf8_of(std::u16string{without[k], mark}));
    }
  }
  return name;
}

std::filesystem::path stored_name(const std::filesystem::path& folder, const std::filesystem::path& name) {
  std::error_code ignored;
  const std::string wanted = decomposed(name);
  const auto is_ascii = [](char letter) { return static_cast<unsigned char>(letter) < 128; };
  if (std::ranges::all_of(wanted, is_ascii) || std::filesystem::exists(folder / name, ignored)) return name;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (decomposed(entry.path().filename()) == wanted) return entry.path().filename();
  }
  return name;
}

}  // namespace

std::filesystem::path with_accents_as_stored(const std::filesystem::path& path) {
  std::filesystem::path found;
  for (const std::filesystem::path& part : path) found /= stored_name(found, part);
  return found;
}

}  // namespace throng
