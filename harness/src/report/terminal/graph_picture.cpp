#include "report/terminal/graph_picture.hpp"

#include "run/jobs/job_steps.hpp"
#include "scenario/model/drawing.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<std::string> lines_of(const Drawing::Box& box) {
    std::vector<std::string> lines{box.name};
    if (!box.type.empty()) {
        lines.push_back("(" + box.type + ")");
    }
    for (const std::string& tap : box.taps) {
        lines.push_back("tap " + tap);
    }
    return lines;
}

/// Escapes a label with character entities, which DOT and Mermaid each open with a sign of their own.
std::string label_of(const std::vector<std::string>& lines, std::string_view line_break,
                     std::string_view entity) {
    std::string label;
    for (const std::string& line : lines) {
        label += label.empty() ? "" : line_break;
        for (const char letter : printable(line)) {
            const bool is_special = std::string_view{R"("\&#<>|`;%)"}.find(letter) != std::string_view::npos;
            // Graphviz looks for its backslash escapes after it has read the entities.
            label += is_special ? fmt::format("{0}{1};{2}", entity, int{letter},
                                              letter == '\\' && entity == "&#" ? "&#92;" : "")
                                : std::string(1, letter);
        }
    }
    return '"' + label + '"';
}

std::string as_dot(const Drawing& drawing) {
    std::string text = "digraph {\n  rankdir=LR\n  node [shape=box, style=rounded]\n";
    for (std::size_t index = 0; const Drawing::Box& box : drawing.boxes) {
        text += fmt::format("  n{} [label={}]\n", index++, label_of(lines_of(box), "\\n", "&#"));
    }
    for (const auto& [from, to, label, is_dashed] : drawing.arrows) {
        text += fmt::format("  n{} -> n{}{}{}\n", from, to,
                            label.empty() ? "" : " [label=" + label_of({label}, "", "&#") + "]",
                            is_dashed ? " [style=dashed]" : "");
    }
    return text + "}\n";
}

std::string as_mermaid(const Drawing& drawing) {
    std::string text = "flowchart LR\n";
    for (std::size_t index = 0; const Drawing::Box& box : drawing.boxes) {
        text += fmt::format("  n{}({})\n", index++, label_of(lines_of(box), "<br>", "#"));
    }
    for (const auto& [from, to, label, is_dashed] : drawing.arrows) {
        text += fmt::format("  n{} {}{} n{}\n", from, is_dashed ? "-.->" : "-->",
                            label.empty() ? "" : "|" + label_of({label}, "", "#") + "|", to);
    }
    return text;
}

} // namespace

GraphPicture draw_graph(const Case& scenario, PictureLanguage language) {
    GraphPicture picture;
    const auto draw = [&](const PreparedScenario& prepared, Result& /*result*/) {
        picture.text =
            (language == PictureLanguage::mermaid ? as_mermaid : as_dot)(Drawing(prepared.scenario));
    };
    picture.diagnostics =
        with_prepared(scenario, {.foreign_code = ForeignCode::left_alone}, draw).diagnostics;
    return picture;
}

} // namespace tapline::harness
