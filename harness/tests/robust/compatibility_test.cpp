// What a release stored, printed or took on its command line stays valid.

#include "workspace.hpp"

#include <nlohmann/json.hpp>

#include <set>

namespace tapline::test {
namespace {

std::vector<std::vector<std::string>> words_by_line(const std::string& text) {
    std::vector<std::vector<std::string>> lines;
    std::istringstream in(text);
    for (std::string line; std::getline(in, line);) {
        std::istringstream words(line);
        lines.emplace_back(std::istream_iterator<std::string>(words), std::istream_iterator<std::string>());
    }
    return lines;
}

/// Each key as "path type", where `[]` stands for any item of a list.
void add_keys(const Json& value, const std::string& path, std::set<std::string>& keys) {
    keys.insert(path + " " + value.type_name());
    if (value.is_structured()) {
        for (const auto& item : value.items()) {
            add_keys(item.value(), value.is_array() ? path + "[]" : path + "." + item.key(), keys);
        }
    }
}

class Compatibility : public Workspace {
protected:
    void copy_in(const std::string& folder) const {
        std::filesystem::copy(in_project("harness/tests/compatibility/" + folder), path(""),
                              std::filesystem::copy_options::recursive);
    }
};

TEST_F(Compatibility, FilesOfVersion1OpenWhole) {
    copy_in("1");
    const Outcome run = tapline({"run"});
    EXPECT_EQ(run.out + run.err, "PASS  everything/mode=lowpass\n1 passed, 0 failed\n");
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 unchanged"));

    const Outcome checked = tapline({"history", "check", "--db", "history.jsonl"});
    EXPECT_EQ(checked.status, 1);
    EXPECT_EQ(checked.err, "");
    EXPECT_THAT(checked.out,
                AllOf(HasSubstr("regression: echo is 50.0% slower since commit c5 (Step 5)"),
                      HasSubstr("node 'delay' went from 600 ns to 1.1 us"),
                      HasSubstr("acknowledged: mix is 25.0% slower"), HasSubstr("It sounds better")));
    EXPECT_EQ(
        tapline({"history", "add", "benchmarks.json", "--commit", "c9", "--db", "history.jsonl"}).status, 0);
}

TEST_F(Compatibility, TheReleasedSuitePassesAndNeedsNoUpdate) {
    copy_in("f37c94b");
    const Outcome run = tapline({"run"});
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.out + run.err,
                AllOf(testing::EndsWith("\n67 passed, 0 failed\n"), Not(HasSubstr("note:"))));
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("0 created, 0 updated"));
    const Outcome surround = tapline({"run", "surround/scenarios"});
    EXPECT_EQ(surround.status, 0) << surround.out << surround.err;
    EXPECT_THAT(tapline({"update", "surround/scenarios"}).out, HasSubstr("0 created, 0 updated"));
}

TEST_F(Compatibility, EveryReleasedOptionIsStillTaken) {
    const auto lines =
        words_by_line(read_bytes(in_project("harness/tests/compatibility/f37c94b/options.txt")));
    ASSERT_THAT(lines, Not(IsEmpty()));
    for (const std::vector<std::string>& words : lines) {
        const auto options =
            std::ranges::find_if(words, [](const std::string& word) { return word.starts_with('-'); });
        std::vector<std::string> call(words.begin(), options);
        call.emplace_back("--help");
        const Outcome help = tapline(call);
        EXPECT_THAT(help.out, HasSubstr(call.size() > 1 ? "tapline " + call.front() : "tapline"));
        for (const std::string& option : std::span{options, words.end()}) {
            EXPECT_THAT(help.out, testing::ContainsRegex("(\n  (        )?|, *)" + option + "[ ,\n]"))
                << call.front();
        }
    }
}

TEST_F(Compatibility, EveryReleasedJsonKeyIsStillWrittenWithItsType) {
    copy_in("f37c94b");
    std::filesystem::copy(in_project("harness/tests/compatibility/1/history.jsonl"), path(""));
    for (const std::vector<std::string>& words : words_by_line(read("calls.txt"))) {
        const Outcome outcome = tapline({words.begin() + 1, words.end()});
        EXPECT_EQ(std::to_string(outcome.status), words.front()) << words.at(1) << "\n"
                                                                 << outcome.out << outcome.err;
    }
    std::set<std::string> keys;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path("json"))) {
        if (entry.path().extension() == ".json") {
            add_keys(Json::parse(read_bytes(entry)),
                     entry.path().lexically_relative(path("json")).string() + ":", keys);
        }
    }
    const auto released = words_by_line(read("keys.txt"));
    ASSERT_THAT(released, Not(IsEmpty()));
    for (const std::vector<std::string>& key : released) {
        EXPECT_TRUE(keys.contains(key.at(0) + " " + key.at(1))) << key.at(0) << " " << key.at(1);
    }
}

} // namespace
} // namespace tapline::test
