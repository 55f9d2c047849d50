# Run as a script: writes OUTPUT, a C++ file whose FUNCTION returns the files of FOLDER.
file(GLOB_RECURSE paths ${FOLDER}/*)
list(SORT paths COMPARE NATURAL)
set(entries "")
foreach(path IN LISTS paths)
  get_filename_component(name ${path} NAME)
  file(SIZE ${path} size)
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"output/bundled.hpp\"

const std::vector<throng::BundledFile>& throng::${FUNCTION}() {
  static const std::vector<BundledFile> files = {
${entries}  };
  return files;
}
")
