#include "conform/checks.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "expect/entry.hpp"
#include "expect/kinds.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/manifest.hpp"
#include "scenario/model/log_kinds.hpp"
#include "workspace.hpp"

#include <set>

namespace tapline::test {

using namespace harness;

namespace {

/// Fails the test for a name that it has seen before, and for a missing or malformed help text.
class Glossary {
public:
    void add(const std::string& name, const char* help) {
        EXPECT_FALSE(name.empty());
        EXPECT_TRUE(names_.insert(name).second) << "two are named '" << name << "'";
        const std::string text = help == nullptr ? "" : help;
        EXPECT_FALSE(text.empty()) << "'" << name << "' has no help";
        EXPECT_FALSE(text.ends_with('.')) << "the help of '" << name << "' ends in a full stop";
    }

    void add(const std::string& name, const char* help, std::initializer_list<DetailDescription> details) {
        add(name, help);
        for (const DetailDescription& detail : details) {
            add(name + "." + detail.name, detail.help);
        }
    }

private:
    std::set<std::string> names_;
};

using Descriptions = Workspace;

TEST_F(Descriptions, EachKindOfDiagnosisHasHelpAndANameOfItsOwn) {
    Glossary glossary;
    for (const CauseKind* kind : cause_kinds()) {
        glossary.add(kind->name, kind->help, kind->figures);
    }
    EXPECT_EQ(cause_kinds().back(), &other_cause);
}

TEST_F(Descriptions, EachKindOfFailureHasHelpAndANameOfItsOwn) {
    Glossary glossary;
    for (const FailureKind* kind : failure_kind::all) {
        glossary.add(kind->name, kind->help, kind->details);
    }
}

TEST_F(Descriptions, EachKindOfLogEntryHasHelpAndANameOfItsOwn) {
    Glossary glossary;
    for (const LogKind* kind : log_kind::all) {
        glossary.add(kind->name, kind->help, kind->details);
    }
}

TEST_F(Descriptions, EachConformanceCheckHasHelpAndAnIdOfItsOwn) {
    Glossary glossary;
    for (const ConformanceCheck* check : all_checks()) {
        glossary.add(check->id, check->help);
        EXPECT_NE(check->judge, nullptr) << check->id;
    }
}

TEST_F(Descriptions, EachKindOfExpectationHasHelpAndAKeyOfItsOwn) {
    Glossary glossary;
    for (const ExpectationKind& kind : expectation_kinds()) {
        glossary.add(kind.key.name, kind.key.help.c_str());
    }
    // A kind may not take the name of a key that shares its entry, such as `from`.
    for (const Shape& entry : std::get<Shape::OneOf>(expectation_shape().form).choices) {
        Glossary keys;
        for (const Key& key : entry.as_map().keys) {
            keys.add(key.name, key.help.c_str());
        }
    }
}

TEST_F(Descriptions, EachExampleOfAnExpectationIsReadAsOneOfItsKind) {
    for (const ExpectationKind& kind : expectation_kinds()) {
        SCOPED_TRACE(kind.key.name);
        ASSERT_NE(kind.example, nullptr);
        write("entry.yaml", kind.example);
        Diagnostics diagnostics("entry.yaml");
        const YamlDocument document(path("entry.yaml"), diagnostics);
        ASSERT_NE(document.root(), nullptr);
        EXPECT_NE(document.root()->find(kind.key.name), nullptr);
        EXPECT_EQ(read_expectation(*document.root(), diagnostics).size(), 1);
        EXPECT_THAT(diagnostics.sorted(), IsEmpty());
    }
}

void expect_described(const LogEntry& entry) {
    const LogKind* kind = find_log_kind(entry.kind);
    ASSERT_NE(kind, nullptr) << entry.text(false);
    for (const auto& [name, value] : entry.details) {
        const auto* detail = std::ranges::find(kind->details, name, &DetailDescription::name);
        ASSERT_NE(detail, kind->details.end()) << name << " in " << entry.text(false);
        EXPECT_EQ(detail->type == DetailType::boolean, value == "true" || value == "false")
            << entry.text(false);
        if (detail->type == DetailType::integer) {
            EXPECT_EQ(value.find_first_not_of("-0123456789"), std::string::npos) << entry.text(false);
        }
    }
}

TEST_F(Descriptions, EveryLogEntryOfTheProjectsGoldensIsAsDescribed) {
    std::size_t entries = 0;
    for (const auto& file : std::filesystem::recursive_directory_iterator(in_project("golden"))) {
        if (file.path().filename() == manifest_name) {
            const std::vector<LogEntry> log = read_manifest_file(file).manifest.trace.log;
            std::ranges::for_each(log, expect_described);
            entries += log.size();
        }
    }
    EXPECT_GT(entries, 0);
}

} // namespace
} // namespace tapline::test
