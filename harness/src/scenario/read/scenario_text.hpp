#pragma once

#include "text/yaml.hpp"

#include <memory>

namespace tapline::harness {

/// One value for each of a matrix's names, in the order written.
using MatrixValues = std::vector<std::pair<std::string, std::string>>;

/// "rate=44100,q=2", with `_` for what a file's name cannot hold.
std::string name_of(const MatrixValues& values);

/// A scenario's YAML, merged with what it includes, and what says which cases it stands for.
class ScenarioText {
public:
    ScenarioText(const std::filesystem::path& file, Diagnostics& diagnostics);

    /// False if a glance shows that it is one case with no tags.
    static bool may_have_cases(const std::filesystem::path& file);

    /// Null if it is not YAML.
    const YamlNode* root() const { return root_; }
    const std::vector<std::filesystem::path>& included() const { return included_; }
    /// Those of one case, whose values they may name.
    std::vector<std::string> tags(const MatrixValues& values) const;
    /// Whether a key such as `tag` looks meant for them.
    bool has_misspelt_tags() const;
    /// Without a sound matrix, one that is empty.
    const std::vector<MatrixValues>& cases() const { return cases_; }

    /// Puts each value in place of its `${name}`. With none, those of the first case.
    void substitute(const MatrixValues& values);

private:
    const YamlNode* load(const std::filesystem::path& file, const IncludedFile* as,
                         std::vector<std::filesystem::path> chain);
    const YamlNode* merged(const YamlNode& under, const YamlNode& over, std::size_t depth);
    void read_matrix(const YamlNode& matrix);
    bool mentions(const std::string& name) const;

    std::filesystem::path folder_;
    Diagnostics& diagnostics_;
    std::vector<std::unique_ptr<YamlDocument>> documents_;
    std::deque<YamlNode> joined_;
    std::vector<std::filesystem::path> included_;
    const YamlNode* root_;
    std::vector<std::string> tags_;
    std::vector<MatrixValues> cases_{1};
};

} // namespace tapline::harness
