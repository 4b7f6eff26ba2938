#pragma once

#include "scenario/read/amendments.hpp"
#include "text/yaml.hpp"

#include <map>
#include <memory>

namespace tapline::harness {

/// A scenario's YAML, merged with the files that it includes. It also knows the scenario's tags and cases.
class ScenarioText {
public:
    ScenarioText(const std::filesystem::path& file, Diagnostics& diagnostics);
    /// An empty scenario, to be filled by `add`.
    explicit ScenarioText(Diagnostics& diagnostics);

    /// Searches the file's text without parsing it. False means that it is one case with no tags.
    static bool may_have_cases(const std::filesystem::path& file);

    /// Null if it is not YAML.
    const YamlNode* root() const { return root_; }
    const std::vector<std::filesystem::path>& included() const { return included_; }
    /// The tags of one case, with its values in place of each `${name}`.
    std::vector<std::string> tags(const MatrixValues& values) const;
    /// Whether there is a key such as `tag`, which was probably meant to be `tags`.
    bool has_misspelt_tags() const;
    /// Without a valid matrix, there is one case, with no values.
    const std::vector<MatrixValues>& cases() const { return cases_; }

    /// Puts each value in place of its `${name}`. With none, those of the first case.
    void substitute(const MatrixValues& values);
    /// Lays the keys over the scenario, as it lies over what it includes. A text that is no map stays as it
    /// is.
    void add(const Addition& addition);

private:
    const YamlNode* load(const std::filesystem::path& file, const IncludedFile* as,
                         std::vector<std::filesystem::path> chain);
    const YamlNode* merged(const YamlNode& under, const YamlNode& over, std::size_t depth);
    YamlNode& joinable(const YamlNode& node);
    const YamlNode* tree_of(const Keys& keys, Place place);
    void read_matrix(const YamlNode& matrix);
    bool mentions(const std::string& name) const;

    std::filesystem::path folder_;
    Diagnostics& diagnostics_;
    std::vector<std::unique_ptr<YamlDocument>> documents_;
    /// The nodes that no document holds, and those among them that a merge made and so may change again.
    std::deque<YamlNode> made_;
    std::map<const YamlNode*, YamlNode*> joined_;
    std::vector<std::filesystem::path> included_;
    const YamlNode* root_;
    std::vector<std::string> tags_;
    std::vector<MatrixValues> cases_{1};
};

} // namespace tapline::harness
