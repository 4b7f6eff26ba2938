#include "plugins/conforming.hpp"

#include <tapline/harness/conform.hpp>

namespace tapline::test {
namespace {

class Adoption : public Conforming {
protected:
    /// The arguments for three quick checks on the faulty unit.
    static std::vector<std::string> call(const std::string& fault,
                                         const std::vector<std::string>& more = {}) {
        std::vector<std::string> arguments{"unit:faulty", "--module",          fixture("libfaulty.so"),
                                           "--param",     "fault=" + fault,    "--check",
                                           "state",       "--check",           "reset",
                                           "--check",     "parameter_defaults"};
        arguments.insert(arguments.end(), more.begin(), more.end());
        return arguments;
    }

    Outcome run(std::vector<std::string> arguments) const {
        arguments.insert(arguments.begin(), "conform");
        return tapline(arguments);
    }

    void record_baseline(const std::vector<std::string>& arguments) const {
        conform(arguments);
        write("base.json", read("c.json"));
    }
};

TEST_F(Adoption, ASkippedCheckIsReportedAndNotMade) {
    const Checks checks =
        conform(call("forgets_state", {"--skip", "State", "--skip", "load", "--junit", "c.xml"}));
    EXPECT_THAT(with_status(checks, "skipped"), ElementsAre("load", "state"));
    EXPECT_THAT(with_status(checks, "failed"), IsEmpty());
    EXPECT_THAT(read("c.xml"), HasSubstr(R"(<skipped message="it was left out on request")"));

    const Outcome wrong = run(call("none", {"--skip", "stat"}));
    EXPECT_EQ(wrong.status, 2);
    EXPECT_THAT(wrong.err, AllOf(HasSubstr("--skip"), HasSubstr("did you mean 'state'")));
}

TEST_F(Adoption, SkippingNeverPassesASubjectOfWhichNothingIsKnown) {
    EXPECT_THAT(with_status(conform(call("crash", {"--skip", "load"})), "failed"), ElementsAre("load"));
    EXPECT_THAT(with_status(conform({"unit:gain", "--check", "reset", "--skip", "reset"}), "failed"),
                ElementsAre("coverage"));
    EXPECT_THAT(
        message_of(conform({"unit:constant", "--param", "value=0", "--skip", "repeatable"}).at("coverage")),
        HasSubstr("only silence"));
}

TEST_F(Adoption, ABaselineExcusesOnlyItsOwnFailures) {
    record_baseline(call("forgets_state"));
    const Outcome known =
        run(call("forgets_state", {"--baseline", "base.json", "--json", "c.json", "--junit", "c.xml"}));
    EXPECT_EQ(known.status, 0);
    EXPECT_THAT(known.out,
                AllOf(HasSubstr("KNOWN state"), HasSubstr("0 failed"), HasSubstr("1 known failure")));
    EXPECT_THAT(known.err, IsEmpty());
    EXPECT_THAT(read("c.xml"),
                AllOf(HasSubstr("<skipped message=\"known failure: "), Not(HasSubstr("<failure"))));

    // A report with a known failure serves as a baseline too, even for the run that replaces it.
    const Json again = conform(call("forgets_state", {"--baseline", "c.json"})).at("state");
    EXPECT_EQ(again.at("status"), "failed");
    EXPECT_EQ(again.at("known"), true);

    const Checks other = conform(call("keeps_its_line", {"--baseline", "base.json"}));
    EXPECT_THAT(with_status(other, "failed"), ElementsAre("reset"));
    EXPECT_FALSE(other.at("reset").contains("known"));
    EXPECT_THAT(message_of(other.at("state")), HasSubstr("it failed in the baseline"));
    EXPECT_THAT(run({"unit:gain", "--check", "load", "--baseline", "base.json"}).err,
                HasSubstr("the baseline is of 'unit:faulty'"));
}

TEST_F(Adoption, NoBaselineExcusesASubjectThatDoesNotLoad) {
    record_baseline(call("crash"));
    for (const char* baseline : {"base.json", "c.json"}) {
        const Checks checks = conform(call("crash", {"--baseline", baseline}));
        EXPECT_EQ(checks.at("load").at("known"), true);
        EXPECT_FALSE(checks.at("coverage").contains("known"));
    }
}

TEST_F(Adoption, ACheckThatWasInterruptedIsNoKnownFailure) {
    write("base.json",
          R"({"tapline": 1, "checks": [{"id": "state", "status": "failed", "message": "interrupted"}]})");
    EXPECT_EQ(run(call("forgets_state", {"--baseline", "base.json"})).status, 1);
}

TEST_F(Adoption, AFileThatIsNoReportIsRefused) {
    const auto expect_refused = [&](std::string_view text) {
        const Outcome outcome = run({"unit:gain", "--baseline", "base.json"});
        EXPECT_EQ(outcome.status, 2) << text;
        EXPECT_THAT(outcome.err, HasSubstr("cannot use 'base.json' as a baseline")) << text;
    };
    expect_refused("no file");
    for (const char* text : {"", "[1", "[]", R"({"tapline": 1, "scenarios": []})", R"({"checks": [3]})",
                             R"({"tapline": 2, "checks": []})"}) {
        write("base.json", text);
        expect_refused(text);
    }
}

/// A unit of the test program's own that writes only its first channel.
class Lopsided : public Unit {
public:
    static UnitDescription describe() { return {.type = "lopsided"}; }
    explicit Lopsided(const Settings& settings) : Unit(describe(), settings) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        std::ranges::copy(context.input().channel(0), context.output().channel(0).begin());
        return RenderStatus::success;
    }
};

TEST_F(Adoption, TheLibrarySkipsAndTakesABaselineToo) {
    const auto subject = harness::Subject::of<Lopsided>();
    const std::vector<std::string> checks{"stale_outputs", "finite"};
    const harness::Conformance plain = harness::conform(subject, {.checks = checks});
    EXPECT_FALSE(plain);
    EXPECT_THAT(plain.verdict("stale_outputs").message, HasSubstr("frame 0 of channel 1 unwritten"));

    EXPECT_TRUE(harness::conform(subject, {.checks = checks, .skip = {"stale_outputs"}}));
    write("base.json", R"({"tapline": 1, "checks": [{"id": "stale_outputs", "status": "failed"}]})");
    const harness::Conformance known =
        harness::conform(subject, {.checks = checks, .baseline = path("base.json")});
    EXPECT_TRUE(known);
    EXPECT_TRUE(known.findings.back().is_known);
    EXPECT_THROW(std::ignore = harness::conform(subject, {.skip = {"stale"}}), Error);
}

} // namespace
} // namespace tapline::test
