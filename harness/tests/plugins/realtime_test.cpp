#include "conform/health/culprit.hpp"
#include "foreign/fixtures.hpp"

#include <mutex>

namespace tapline::test {
namespace {

using harness::Culprit;
using platform::StackFrame;

class JuceRealtime : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    void SetUp() override {
        if (!std::filesystem::exists(fixture("juce"))) {
            GTEST_SKIP() << "the JUCE fixtures are not built";
        }
    }

    static std::string bundle(const std::string& name) { return fixture("juce/" + name + "." + GetParam()); }

    /// Returns the message of `realtime_safe`, which must have this status.
    std::string message(const std::string& plugin, const std::string& fault, const std::string& status) {
        outcome = tapline({"conform", GetParam() + ":" + plugin, "--check", "realtime_safe", "--json",
                           "c.json", "--junit", "c.xml"},
                          {"TAPLINE_JUCE_FAULT=" + fault});
        const Json check = json("c.json").at("checks").back();
        EXPECT_EQ(check.at("status"), status) << fault << ": " << check;
        EXPECT_EQ(outcome.status, status == "failed" ? 1 : 0) << fault;
        return check.at("message");
    }

    Outcome outcome;
};

TEST_P(JuceRealtime, TheFrameworksCallsAreAWarning) {
    EXPECT_THAT(message(bundle("Effect"), "", "warning"),
                AllOf(HasSubstr("its framework calls"), HasSubstr("setValueNotifyingHost")));
    EXPECT_THAT(message(bundle("Synth"), "", "warning"), HasSubstr("juce::Synthesiser::noteOn"));
}

TEST_P(JuceRealtime, ThePluginsOwnFailWithTheirStacksAlone) {
    for (const auto& [fault, stack] : std::map<std::string, std::string>{
             {"locks", "| pthread_mutex_lock < fixture::Effect::misbehave ("},
             {"resizes", "< juce::AudioBuffer::setSize ("},
             {"makes_text", "< juce::String::String ("},
             {"locks_section", "| pthread_mutex_lock < juce::CriticalSection::enter ("},
             {"allocates_in_listener", "| malloc < fixture::Effect::parameterChanged ("}}) {
        EXPECT_THAT(message(bundle("Effect"), fault, "failed"),
                    AllOf(HasSubstr(stack), testing::Not(HasSubstr("setLatencySamples"))));
    }
}

TEST_P(JuceRealtime, EveryReportHasTheStackWithItsLine) {
    const std::string source = read_bytes(in_project("harness/fixtures/juce/effect.cpp"));
    const auto line = std::ranges::count(source.substr(0, source.find("litter_ = ")), '\n') + 1;
    const std::string frame = "fixture::Effect::misbehave (effect.cpp:" + std::to_string(line) + ")";
    EXPECT_THAT(message(bundle("Effect"), "allocates", "failed"), HasSubstr("| malloc < " + frame));
    EXPECT_THAT(outcome.out, HasSubstr("\n" + std::string(28, ' ') + "free < " + frame));
    EXPECT_THAT(read("c.xml"), HasSubstr(frame));
}

TEST_P(JuceRealtime, AStrippedPluginIsJudgedByTheLocksThatItHolds) {
    const std::string copy = path("Effect." + GetParam());
    std::filesystem::copy(bundle("Effect"), copy, std::filesystem::copy_options::recursive);
    ASSERT_EQ(execute({"find", copy, "-name", "*.so", "-exec", "strip", "{}", "+"}).status, 0);
    EXPECT_THAT(message(copy, "", "warning"), HasSubstr("not stripped"));
    EXPECT_THAT(message(copy, "allocates", "failed"),
                testing::ContainsRegex(R"(\| malloc < (lib)?Effect\.so\+0x)"));
}

INSTANTIATE_TEST_SUITE_P(Every, JuceRealtime, testing::Values("vst3", "lv2"),
                         [](const auto& test) { return test.param; });

/// The functions are in one library, and start from the innermost.
Culprit culprit_among(const UnsafeCall& call, const std::vector<std::string>& functions,
                      bool uses_juce = true) {
    std::vector<StackFrame> frames;
    frames.reserve(functions.size());
    for (const std::string& function : functions) {
        frames.push_back({.signature = function});
    }
    return harness::culprit_of(call, frames, uses_juce);
}

TEST(Culprits, AnOptimiserHidesNoneOfThePluginsCallsAndAddsNone) {
    constexpr std::uint64_t callback_lock = 1000;
    const std::string wrapper = "juce::JuceVST3Component::process(Steinberg::Vst::ProcessData&)";
    const std::string resize = "juce::AudioBuffer<float>::setSize(int, int, bool, bool, bool)";
    const std::string listeners = "juce::AudioProcessorParameter::sendValueChangedMessageToListeners(float)";
    const UnsafeCall in_block{.function = "malloc", .held_mutexes = {callback_lock}};

    EXPECT_EQ(culprit_among({.function = "malloc"}, {resize, wrapper}), Culprit::framework);
    EXPECT_EQ(culprit_among(in_block, {resize, wrapper}), Culprit::plugin) << "a tail call of processBlock";
    EXPECT_EQ(culprit_among(in_block, {resize, listeners, wrapper}), Culprit::plugin)
        << "a listener's tail call";
    EXPECT_EQ(culprit_among(in_block,
                            {"void std::vector<juce::ListenerList<A>::Iterator*>::_M_realloc_insert<B>(B)",
                             listeners, wrapper}),
              Culprit::framework);

    UnsafeCall lock{
        .function = "pthread_mutex_lock", .recursive_mutex = 5000, .held_mutexes = {callback_lock}};
    EXPECT_EQ(culprit_among(lock, {"Echo::processBlock()", wrapper}), Culprit::plugin);
    lock.recursive_mutex = callback_lock + sizeof(std::recursive_mutex);
    EXPECT_EQ(culprit_among(lock, {"Echo::processBlock()", wrapper}), Culprit::framework)
        << "setLatencySamples, inlined";
}

TEST(Culprits, DpfAnswersForItsOwnPrintsAndNotifications) {
    const std::string wrapper = "DISTRHO::lv2_run(void*, unsigned int)";
    const std::string print = "d_stderr(char const*, ...)";
    const std::string own = "DISTRHO::Echo::run(float const**, float**, unsigned int)";
    EXPECT_EQ(culprit_among({.function = "vfprintf"}, {print, wrapper}, false), Culprit::framework);
    EXPECT_EQ(culprit_among({.function = "vfprintf"}, {print, own, wrapper}, false), Culprit::plugin);
    EXPECT_EQ(culprit_among({.function = "malloc"},
                            {"DISTRHO::PluginLv2::updateState(char const*, char const*)", own, wrapper},
                            false),
              Culprit::framework);
    EXPECT_EQ(culprit_among({.function = "free"}, {wrapper}, false), Culprit::plugin) << "a tail call of run";
    EXPECT_EQ(culprit_among({.function = "free"}, {"", ""}, false), Culprit::plugin) << "a stripped library";
}

TEST(StackFrames, AFunctionsNameHasNoTypes) {
    for (const auto& [signature, name] : std::map<std::string, std::string>{
             {"run", "run"},
             {"operator new[](unsigned long)", "operator new[]"},
             {"a::(anonymous namespace)::B::run(int) const [clone .isra.0]", "a::B::run"},
             {"std::pair<int, a::B> const* a::C<int (*)(float)>::find<char>(char const*) &&", "a::C::find"},
             {"non-virtual thunk to a::B::run()", "a::B::run"},
             {"a::B::operator<<(int)", "a::B::operator<<"},
             {"a::operators::Sine::run(int)", "a::operators::Sine::run"},
             {"void a::B<int>::run_operator<float>(int)", "a::B::run_operator"},
             {"void constant::run<int>()", "constant::run"},
             {"a::run(int)::{lambda(float)#1}::operator()(float) const", "a::run::{lambda#1}::operator()"}}) {
        EXPECT_EQ(StackFrame{.signature = signature}.function(), name);
    }
}

TEST(StackFrames, WhatCannotBeReadIsGivenByItsAddress) {
    const std::vector<CodeAddress> stack{{"/missing/echo.so", 0x1a2b}, {in_project("README.md"), 16}};
    const std::vector<StackFrame> frames = platform::Symbols().frames_of(stack);
    ASSERT_EQ(frames.size(), 2U);
    EXPECT_EQ(frames[0].text(), "echo.so+0x1a2b");
    EXPECT_EQ(frames[1].text(), "README.md+0x10");
}

} // namespace
} // namespace tapline::test
