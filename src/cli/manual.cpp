#include "cli/manual.hpp"

#include <fmt/format.h>

#include "throng/throng.hpp"

namespace throng::cli {
namespace {

std::string roff(const std::string& text) {
  std::string escaped;
  for (const char letter : text)
    escaped += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string(1, letter);
  return escaped;
}

/// Returns an option's choices, separated by spaces, if its type lists them like {a,b}.
std::string choices_of(const CLI::Option& option) {
  const std::string type = option.get_type_name();
  const std::size_t start = type.find('{');
  std::string words = start == std::string::npos ? "" : type.substr(start + 1, type.find('}') - start - 1);
  std::ranges::replace(words, ',', ' ');
  return words;
}

}  // namespace

std::string man_page(const CLI::App& app) {
  std::string page = fmt::format(
      ".TH THRONG 1 \"\" \"Throng {}\"\n.SH NAME\nthrong \\- crowd evacuation simulator\n.SH SYNOPSIS\n"
      ".B throng\n.I COMMAND\n[options]\n.SH DESCRIPTION\n{}\n.SH COMMANDS\n",
      version(), roff(app.get_description()));
  for (const CLI::App* command : app.get_subcommands({})) {
    page += fmt::format(".SS {}\n{}.\n", command->get_name(), roff(command->get_description()));
    for (const CLI::Option* option : command->get_options()) {
      if (option == command->get_help_ptr()) continue;
      const std::string value = option->get_positional() ? "" : option->get_type_name();
      page += fmt::format(".TP\n\\fB{}\\fR {}\n{}\n", roff(option->get_name(false, true)), roff(value),
                          roff(option->get_description()));
    }
  }
  return page +
         ".SH EXIT STATUS\n0 when the run ended, 2 for bad input, 130 when interrupted, and 1 otherwise.\n"
         ".SH SEE ALSO\nThe manual in share/doc/throng, starting with docs/guide/tutorial.md.\n";
}

std::string bash_completion(const CLI::App& app) {
  std::string commands;
  std::string options;
  std::string values;
  for (const CLI::App* command : app.get_subcommands({})) {
    const std::string& name = command->get_name();
    commands += name + " ";
    options += fmt::format("    {}:*:-*) words='", name);
    for (const CLI::Option* option : command->get_options()) {
      for (const std::string& flag : option->get_lnames()) options += "--" + flag + " ";
      if (!choices_of(*option).empty() && option->nonpositional())
        values += fmt::format("    {}:{}:*) words='{}' ;;\n", name, option->get_name(), choices_of(*option));
    }
    options += "' ;;\n";
  }
  return fmt::format(R"bash(_throng() {{
  local words=
  case "${{COMP_WORDS[1]}}:$3:$2" in
{}{}    example:example:*) words=$(throng example | cut -d ' ' -f 1) ;;
  esac
  ((COMP_CWORD == 1)) && words='{}--help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _throng throng
)bash",
                     values, options, commands);
}

}  // namespace throng::cli
