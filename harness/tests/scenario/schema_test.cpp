// Holds the JSON Schema and `tapline check` to the same verdict on every key. The cases come from walking the
// descriptions, so a new key is covered as soon as it is described.

#include "report/reference/schema.hpp"
#include "scenario/read/load_scenario.hpp"
#include "scenario/schema_cases.hpp"
#include "workspace.hpp"

#include <nlohmann/json.hpp>

#include <set>

namespace tapline::test {
namespace {

/// Words from each error of the readers that the cases meet and that no schema can give. The rules on the
/// graph, which are applied after reading, are beyond a schema too. docs/reference/scenarios.md lists them
/// all.
constexpr std::array rules_beyond_a_schema{
    // Names that must be defined elsewhere, and files that must exist.
    "unknown node type", "there is no node", "nothing uses", "there is no file", "there is no module",
    "the profile is not sound", "there is no folder", "names no program",
    // Rules between keys.
    "nothing would be checked", "goes with", "this expects nothing", "every value meets these bounds",
    "this band checks nothing", "'min' is above 'max'",
    // Text that must be a reason.
    "takes the reason why it fails"};

class Schema : public Workspace {
protected:
    using Errors = std::set<std::string>;

    /// Whether an independent validator takes each document.
    std::vector<bool> schema_verdicts(const Json& documents) const {
        write("schema.json", harness::scenario_schema(types));
        write("documents.json", documents.dump());
        const Outcome outcome = execute({"/usr/bin/python3", "-c", R"(import json, jsonschema
schema = json.load(open("schema.json", encoding="utf-8"))
# Most documents hold the same node, which is slow to judge, so each reference judges each value once.
follow, known = jsonschema.Draft7Validator.VALIDATORS["$ref"], {}
def follow_once(validator, ref, value, parent):
    key = ref, json.dumps(value)
    if key not in known:
        known[key] = next(iter(follow(validator, ref, value, parent)), None) is None
    return [] if known[key] else [jsonschema.ValidationError(ref)]
validator = jsonschema.validators.extend(jsonschema.Draft7Validator, {"$ref": follow_once})(schema)
for document in json.load(open("documents.json", encoding="utf-8")):
    print(int(validator.is_valid(document)), end="")
)"});
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        std::vector<bool> verdicts;
        for (const char verdict : outcome.out) {
            verdicts.push_back(verdict == '1');
        }
        return verdicts;
    }

    /// The errors of `tapline check`: those of reading alone, or with those of building the graph.
    Errors errors_of(const Json& document, bool builds) const {
        write("a.yaml", document.dump());
        harness::Diagnostics diagnostics(path("a.yaml"));
        if (builds) {
            harness::prepare_scenario(path("a.yaml"), {}, hosting, diagnostics);
        } else {
            harness::load_scenario(path("a.yaml"), {}, hosting, diagnostics);
        }
        Errors errors;
        for (const harness::Diagnostic& diagnostic : diagnostics.sorted()) {
            if (diagnostic.is_error) {
                errors.insert(diagnostic.message);
            }
        }
        return errors;
    }

    /// Whether the case has an error that its sound twin does not.
    bool has_new_error(const SchemaCase& one, bool builds) {
        const auto [known, is_new] = baseline_errors.try_emplace({one.baseline.dump(), builds});
        if (is_new) {
            known->second = errors_of(one.baseline, builds);
        }
        return !std::ranges::includes(known->second, errors_of(one.document, builds));
    }

    /// Empty if the schema and `check` agree.
    std::string disagreement(const SchemaCase& one, bool schema_takes_it) {
        if (!schema_takes_it) {
            if (one.claim != SchemaCase::Claim::none) {
                return "the schema refuses a sound value";
            }
            return has_new_error(one, false) || has_new_error(one, true) ? "" : "only the schema refuses it";
        }
        for (const std::string& error : errors_of(one.document, false)) {
            const auto* rule = std::ranges::find_if(rules_beyond_a_schema, [&](const char* words) {
                return error.find(words) != std::string::npos;
            });
            if (rule == rules_beyond_a_schema.end()) {
                return "only check refuses it: " + error;
            }
            rules_met.insert(*rule);
        }
        return one.claim == SchemaCase::Claim::at_a_late_limit && has_new_error(one, true)
                   ? "check refuses a limit of the range"
                   : "";
    }

    const harness::Hosting hosting{.foreign_code = harness::ForeignCode::left_alone};
    const harness::UnitTypes types{hosting};
    std::set<std::string> rules_met;
    std::map<std::pair<std::string, bool>, Errors> baseline_errors;
};

TEST_F(Schema, AgreesWithCheckOnEveryKey) {
    const SchemaCases made = make_schema_cases(types.registry());
    EXPECT_THAT(made.paths, testing::IsSupersetOf({"/engine/layout", "/nodes/a:biquad/q",
                                                   "/nodes/a:notes/notes[]/note", "/events[]/loop/from",
                                                   "/device/capture/stalls[]/for", "/expect[]/peak/min"}));
    Json documents = Json::array();
    for (const SchemaCase& one : made.cases) {
        documents.push_back(one.document);
    }
    const std::vector<bool> verdicts = schema_verdicts(documents);
    ASSERT_EQ(verdicts.size(), made.cases.size());
    for (std::size_t index = 0; index < verdicts.size(); ++index) {
        const SchemaCase& one = made.cases[index];
        if (const std::string words = disagreement(one, verdicts[index]); !words.empty()) {
            ADD_FAILURE() << one.path << ": " << words << "\n  " << one.document.dump();
        }
    }
    EXPECT_THAT(rules_met, testing::UnorderedElementsAreArray(rules_beyond_a_schema));
}

TEST_F(Schema, HasHelpForEveryKey) {
    EXPECT_THAT(make_schema_cases(types.registry()).keys_without_help, IsEmpty());
}

TEST_F(Schema, LetsIncludedFilesShareTheRequiredKeys) {
    const Json part = R"({"nodes": {"a": {"type": "sine"}}, "device": {"period": {"min": 9}},
        "processing_taps": {"t": {"source": "a"}}, "connect": "a -> output"})"_json;
    const Json rest =
        R"({"tapline": 1, "include": "_part.yaml", "duration": "1s", "nodes": {"a": {"frequency": 440}},
        "device": {"backend": "sim", "period": {"max": 99}},
        "processing_taps": {"t": {"processor": {"type": "gain"}}}})"_json;
    write("_part.yaml", part.dump());
    EXPECT_THAT(errors_of(rest, true), IsEmpty());
    Json alone = rest;
    alone.erase("include");
    // The items of a list are never merged, so they need their keys even in a part.
    const Json lacking_item = R"({"events": [{"reset": "a"}]})"_json;
    const Json misspelt = R"({"nodes": {"a": {"type": "sine", "frequncy": 440}}})"_json;
    EXPECT_THAT(schema_verdicts(Json::array({part, rest, alone, lacking_item, misspelt})),
                ElementsAre(true, true, false, false, false));
}

} // namespace
} // namespace tapline::test
