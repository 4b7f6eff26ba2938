#include "text/yaml.hpp"

#include "text/encoding.hpp"
#include "text/parse/quick_parser.hpp"
#include "text/parse/tree_builder.hpp"
#include "text/parse/yaml_lexer.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <array>
#include <sstream>

namespace tapline::harness {
namespace {

/// Names what is behind a syntax error, where that can be seen in the lines up to it.
void explain(const std::string& text, const YAML::Exception& error, Diagnostics& diagnostics) {
    // A message with a semicolon is one of ours, and says its fix already.
    if (error.msg.find(';') != std::string::npos) {
        diagnostics.error(place_of(error.mark), error.msg);
        return;
    }
    std::istringstream lines(text);
    int number = 1;
    for (std::string line; number <= error.mark.line + 1 && std::getline(lines, line); ++number) {
        const std::size_t content = line.find_first_not_of(" \t\r");
        if (content == std::string::npos || line[content] == '#') {
            continue;
        }
        const std::array<std::pair<std::size_t, const char*>, 3> suspects{
            {{line.substr(0, content).find('\t'),
              "this line is indented with a tab, which YAML forbids; use spaces"},
             {line.find("\u00A0"), "this is a no-break space, as a web page gives; type a plain one"},
             {line.find("```"), "this is a fence from Markdown; delete the line"}}};
        for (const auto& [at, message] : suspects) {
            if (at != std::string::npos) {
                diagnostics.error({.line = number, .column = static_cast<int>(at) + 1}, message);
                return;
            }
        }
    }
    diagnostics.error(place_of(error.mark),
                      fmt::format("this is not valid YAML ({}); check the indentation, brackets and quotes "
                                  "here and just before",
                                  error.msg));
}

/// Returns the root, or null if the text needs yaml-cpp, as any mistake does.
const YamlNode* build_quickly(std::string_view text, std::string_view packed_list,
                              std::deque<YamlNode>& nodes) {
    Diagnostics mistakes("");
    TreeBuilder builder(text, packed_list, nodes, mistakes);
    try {
        return parse_quickly(text, builder) && mistakes.error_count() == 0 ? builder.root() : nullptr;
    } catch (const YAML::Exception&) {
        return nullptr;
    }
}

} // namespace

std::string read_yaml_text(const std::filesystem::path& file) {
    if (std::error_code absent; std::filesystem::is_other(file, absent)) {
        throw Error(ErrorCode::file_unreadable, "this is a pipe or a device; save it as a file");
    }
    std::string text = read_text(file, largest_yaml);
    // A carriage return alone also ends a line.
    for (std::size_t at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1)) {
        text[at] = text[at + 1] == '\n' ? '\r' : '\n';
    }
    return text;
}

const YamlNode* YamlNode::find(std::string_view name) const {
    for (std::size_t entry = 0; is(Kind::map) && entry < entries(); ++entry) {
        if (key(entry).text == name) {
            return &value(entry);
        }
    }
    return nullptr;
}

YamlDocument::YamlDocument(const std::filesystem::path& file, Diagnostics& diagnostics,
                           std::string_view packed_list) {
    std::string contents;
    try {
        contents = read_yaml_text(file);
    } catch (const Error& error) {
        diagnostics.error({}, error.what());
        return;
    }
    std::optional<std::string> prepared = prepare_yaml(std::move(contents), diagnostics);
    if (!prepared) {
        return;
    }
    root_ = build_quickly(*prepared, packed_list, nodes_);
    if (root_ != nullptr) {
        return;
    }
    nodes_.clear();
    std::istringstream text(std::move(*prepared));
    TreeBuilder builder(text.view(), packed_list, nodes_, diagnostics);
    try {
        YAML::Parser parser(text);
        // The parser can yield empty documents without end on a stray comma.
        for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
            if (documents > 2) {
                throw YAML::ParserException(YAML::Mark{}, "stray text outside the document");
            }
        }
        root_ = builder.root() != nullptr ? builder.root() : &nodes_.emplace_back();
    } catch (const YAML::Exception& problem) {
        explain(text.str(), problem, diagnostics);
    }
}

} // namespace tapline::harness
