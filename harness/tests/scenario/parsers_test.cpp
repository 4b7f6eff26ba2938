#include "text/parse/packed_items.hpp"
#include "text/parse/quick_parser.hpp"
#include "text/parse/tree_builder.hpp"
#include "text/parse/yaml_lexer.hpp"
#include "workspace.hpp"

#include <fmt/format.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <random>
#include <regex>
#include <sstream>

namespace tapline::test {
namespace {

using harness::YamlNode;

std::string spelt_out(const YamlNode& node) {
    std::string text = fmt::format("({} {} {}:{} '{}'", static_cast<int>(node.kind), node.quoted,
                                   node.place.line, node.place.column, node.text);
    for (const YamlNode* child : node.children) {
        harness::for_each_unpacked(*child, [&](const YamlNode& item) { text += spelt_out(item); });
    }
    return text + ")";
}

/// Returns the tree with every place, or nothing if the parser gives up or finds a mistake.
std::optional<std::string> tree_of(const std::string& written, bool quickly) {
    std::deque<YamlNode> nodes;
    harness::Diagnostics diagnostics("");
    const std::string text = harness::prepare_yaml(written, diagnostics).value_or("");
    harness::TreeBuilder builder(text, quickly ? "events" : "", nodes, diagnostics);
    try {
        std::istringstream stream(text);
        YAML::Parser parser(stream);
        const bool is_read = quickly
                                 ? harness::parse_quickly(text, builder)
                                 : parser.HandleNextDocument(builder) && !parser.HandleNextDocument(builder);
        return is_read && builder.root() != nullptr && diagnostics.error_count() == 0
                   ? std::optional{spelt_out(*builder.root())}
                   : std::nullopt;
    } catch (const YAML::Exception&) {
        return std::nullopt;
    }
}

TEST(QuickParser, ReadsTheSuiteAndItsGoldensAsYamlCppDoes) {
    int files = 0;
    int quick = 0;
    for (const char* folder : {"scenarios", "golden"}) {
        for (const auto& entry : std::filesystem::recursive_directory_iterator(in_project(folder))) {
            if (entry.path().extension() == ".yaml") {
                const std::string text = read_bytes(entry);
                ++files;
                if (const std::optional<std::string> tree = tree_of(text, true)) {
                    ++quick;
                    EXPECT_EQ(tree, tree_of(text, false)) << entry.path();
                }
            }
        }
    }
    EXPECT_GT(quick, files * 3 / 4);
}

TEST(QuickParser, GivesUpOnAnyTextThatYamlCppReadsOtherwise) {
    const std::vector<std::string> seeds{
        "a: 1\nevents:\n  - {at: 1, to: 'x y'}\n  - at: 2\n    b: [c, \"d\"]\n  - e -> f # g\n",
        "---\n{\"a\": [1, {\"b\": \"\u00E9\", \"c\": -2}],\n \"events\": [[], {}, x:y]}",
        "a:\n- b\n- - c: d\n    e: f\n\u00FC: [g, h: i]\n"};
    const std::vector<std::string> pieces{
        " ", "\n", "\n  ", "\t",   ":",  ": ",  "-",   "- ",     "?",      "? ",     ",",      "[", "]",
        "{", "}",  "#",    " #",   "'",  "\"",  "\\",  "&x",     "*x",     "!",      "|",      ">", "%",
        "@", "`",  "~",    "null", "<<", "...", "---", "\u00E9", "\u0085", "\u2028", "\uFEFF", "k"};
    const std::regex line_end("\n");
    std::minstd_rand bits(1);
    int quick = 0;
    for (int trial = 0; trial < 30'000; ++trial) {
        std::string text = seeds[bits() % seeds.size()];
        for (std::size_t edits = 1 + (bits() % 3); edits > 0; --edits) {
            const std::size_t at = bits() % text.size();
            const std::size_t removed = bits() % 3;
            text.replace(at, removed, bits() % 4 == 0 ? "" : pieces[bits() % pieces.size()]);
        }
        text = trial % 4 == 0 ? std::regex_replace(text, line_end, "\r\n") : text;
        if (const std::optional<std::string> tree = tree_of(text, true)) {
            ++quick;
            ASSERT_EQ(tree, tree_of(text, false)) << text;
        }
    }
    EXPECT_GT(quick, 3000);
}

using PackedEvents = Workspace;

TEST_F(PackedEvents, KeepTheirOrderAndPlacesAmongAliasesVariablesAndIncludes) {
    std::string events = "  - &first {at: 0, set: one.value, to: 0}\n";
    for (int frame = 1; frame < 4000; ++frame) {
        events += fmt::format("  - {{at: {}, set: one.value, to: {}}}\n", frame,
                              frame == 2000 ? "${level}" : std::to_string(frame));
    }
    write("scenarios/_last.yaml", "events:\n  - {at: 4001, set: one.value, to: 4001}\n");
    const std::string body = "include: _last.yaml\nmatrix: {level: [2000]}\nduration: 4002\nnodes: {one: "
                             "{type: constant, value: 0}}\nconnect: [one -> output]\nevents:\n" +
                             events + "  - {<<: *first, at: 4000, to: 4000}\n";
    scenario(body);
    const Outcome outcome = tapline({"update"});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(
        max_error(read_audio(path("golden/a/level=2000/output.wav"))[0], tabulate(4002, std::identity{})), 0);

    EXPECT_THAT(complaints(body + "  - {at: 5, set: one.valeu, to: 1}\n"), HasSubstr("a.yaml:4009:18: "));
    edit("scenarios/_last.yaml", "to: 4001", "to: loud");
    EXPECT_THAT(complaints(body), HasSubstr("_last.yaml:2:36: "));
}

} // namespace
} // namespace tapline::test
