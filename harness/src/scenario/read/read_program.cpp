#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

const Shape& program_shape() {
    static const Shape shape =
        map_of({{.name = "argv",
                 .help = "The program and its arguments, which are not passed through a shell. A program "
                         "name without a slash is searched for on the `PATH`. `{out}` is replaced by the "
                         "path of a WAV file for the program to write",
                 .shape = scalar(FieldKind::texts),
                 .required = true,
                 .takes = "a list such as `[aplay, speech.wav]`"},
                {.name = "env",
                 .help = "Variables to add to the program's environment",
                 .shape = named(scalar(FieldKind::text))},
                {.name = "folder",
                 .help = "The working directory of the program. The default is the scenario's folder",
                 .shape = scalar(FieldKind::path)},
                {.name = "exit",
                 .help = "The exit status that the program must return. With `never`, the program must still "
                         "be running at the end of `duration`, and is then stopped. With `any`, it may exit "
                         "with any status or keep running",
                 .shape = one_of({scalar(FieldKind::integer, {0, 255}), words({"any", "never"})}),
                 .fallback = "0"}});
    return shape;
}

/// Reports a value that is no text, or that the system cannot pass to a program.
std::string read_program_text(const YamlNode& node, std::string_view name, Diagnostics& diagnostics) {
    if (read_scalar(node, name, scalar(FieldKind::text), diagnostics) &&
        node.text.find('\0') != std::string::npos) {
        diagnostics.error(node.place, "a program cannot be given a zero byte; remove it");
    }
    return node.text;
}

bool is_named_as_audio(const std::filesystem::path& path) {
    constexpr std::array endings{".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac",
                                 ".aif", ".aiff", ".au",  ".caf", ".w64",  ".raw", ".mid"};
    return std::ranges::count(endings, lowercase(path.extension().string())) > 0;
}

void read_program(const YamlNode& node, ScenarioReading& reading) {
    Diagnostics& diagnostics = reading.diagnostics;
    const SectionReader map(node, program_shape(), "'program'", diagnostics);
    ProgramSpec& program = reading.scenario.program.emplace();
    reading.has_nodes = true;
    program.place = map.place_of("argv");
    const auto has_zero_byte = [](const std::string& word) { return word.find('\0') != std::string::npos; };
    const YamlNode* written = map.find("argv");
    const bool is_no_list =
        written != nullptr && (!written->is(YamlNode::Kind::list) || written->children.empty());
    if (is_no_list || (map.assign("argv", program.argv) && program.argv.front().empty())) {
        map.error("argv", "'argv' names no program; write it as a list, such as [aplay, speech.wav]");
    } else if (std::ranges::any_of(program.argv, has_zero_byte)) {
        map.error("argv", "a program cannot be given a zero byte; remove it");
    }
    for (const auto& [name, value] : entries_of(map.find("env"), "env", diagnostics)) {
        if (read_program_text(*name, "env", diagnostics).empty() ||
            name->text.find('=') != std::string::npos) {
            diagnostics.error(name->place, "this cannot name a variable; write it as {LANG: C}");
        }
        program.variables[name->text] = read_program_text(*value, name->text, diagnostics);
    }
    map.assign("folder", program.folder);
    if (map.has_word("exit")) {
        program.exit =
            lowercase(map.find("exit")->text) == "any" ? ProgramSpec::Exit::any : ProgramSpec::Exit::never;
    } else {
        program.status = static_cast<int>(map.get<std::int64_t>("exit").value_or(0));
    }
    map.finish();

    std::error_code unreadable;
    if (!program.folder.empty() &&
        !std::filesystem::is_directory(reading.scenario.resolve(program.folder), unreadable)) {
        map.error("folder", fmt::format("there is no folder '{}'; give its path from the scenario's folder",
                                        program.folder));
    }
    for (const std::string& word : program.argv) {
        if (const std::string path = (std::filesystem::path{program.folder} / word).string();
            is_named_as_audio(path) &&
            std::filesystem::is_regular_file(reading.scenario.resolve(path), unreadable)) {
            program.files.push_back(path);
        }
    }
    // A `device` section replaces this.
    reading.scenario.device = {
        .choice = {.backend = simulator_backend}, .needs_simulator = true, .place = node.place};
}

} // namespace

Section program_section() {
    return {.name = "program",
            .help = "A [whole program](programs.md) to run on the simulated device, in place of `nodes` and "
                    "`connect`",
            .shape = program_shape,
            .read = read_program};
}

} // namespace tapline::harness
