#include "plugins/conforming.hpp"

namespace tapline::test {
namespace {

class Sanitized : public Conforming {
protected:
    void SetUp() override { TAPLINE_NEEDS_WATCHED_CALLS() }

    void careless(const std::string& bug) const {
        scenario(
            "modules: [" + fixture("libsanitized.so") +
            "]\nduration: 2000\nnodes: {hiss: {type: noise}, dut: {type: careless, bug: " + bug +
            "}}\nconnect: [hiss -> dut -> output]\ngolden: none\nexpect: [{tap: output, peak: {min: 0.1}}]");
    }

    Json check_of(const std::string& bug, const std::string& check) const {
        return conform({"unit:careless", "--module", fixture("libsanitized.so"), "--param", "bug=" + bug,
                        "--check", check})
            .at(check);
    }
};

TEST_F(Sanitized, AModuleRunsWithNoSetUpAndTheReportIsTheMessage) {
    careless("none");
    EXPECT_THAT(failures(), IsEmpty());
    for (const auto& [bug, words] : std::map<std::string, std::string>{
             {"past_table", "frame 0: AddressSanitizer: heap-buffer-overflow on address"},
             {"past_input", "frame 0: AddressSanitizer: use-after-poison"},
             {"overflow", "runtime error: signed integer overflow"}}) {
        careless(bug);
        const Json failure = failures().at(0);
        EXPECT_EQ(failure.at("kind"), "crash");
        EXPECT_THAT(failure.at("message").get<std::string>(),
                    AllOf(HasSubstr(words), HasSubstr(" | in Careless::process (sanitized.cpp:"),
                          Not(HasSubstr("Shadow"))));
    }
}

TEST_F(Sanitized, NoOptionOfTheUsersHidesAFault) {
    careless("overflow");
    const Outcome outcome = tapline({"run"}, {"UBSAN_OPTIONS=halt_on_error=0:log_path=lost:exitcode=0"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.out, HasSubstr("signed integer overflow"));
    EXPECT_THAT(tapline({"run", "--in-process"}).err,
                HasSubstr("run it isolated, or start this program with LD_PRELOAD="));
}

TEST_F(Sanitized, TheChecksThatWatchTheHeapStillWork) {
    for (const auto& [bug, check] :
         std::map<std::string, std::string>{{"unset", "uninitialised"}, {"allocates", "realtime_safe"}}) {
        EXPECT_EQ(check_of("none", check).at("status"), "passed");
        EXPECT_EQ(check_of(bug, check).at("status"), "failed");
    }
}

TEST_F(Sanitized, APluginOfEitherCompilerIsCaughtAlsoInALibraryThatItLoads) {
    write("a.lv2/manifest.ttl", R"(@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
<urn:a> a lv2:Plugin; lv2:binary <a.so>;
  lv2:port [a lv2:OutputPort, lv2:AudioPort; lv2:index 0; lv2:symbol "out"; lv2:name "Out"] .)");
    write("plugin.c", R"(#include <lv2/core/lv2.h>
float lookup(int place);
static float* out;
static LV2_Handle make(const LV2_Descriptor* d, double r, const char* p, const LV2_Feature* const* f) { return &out; }
static void connect(LV2_Handle h, uint32_t port, void* data) { out = data; }
static void run(LV2_Handle h, uint32_t frames) { for (uint32_t i = 0; i < frames; ++i) out[i] = lookup(i); }
static void cleanup(LV2_Handle h) {}
static const LV2_Descriptor a = {"urn:a", make, connect, 0, run, 0, cleanup, 0};
const LV2_Descriptor* lv2_descriptor(uint32_t index) { return index == 0 ? &a : 0; })");
    write("table.c", "static float table[100];\nfloat lookup(int place) { return table[place]++; }");
    for (const auto& [build, words] : std::map<std::string, std::string>{
             {"gcc $F -fsanitize=undefined plugin.c table.c", "index 100 out of bounds"},
             {"clang-19 $F -fsanitize=undefined plugin.c table.c", "out of bounds for type"},
             {"clang-19 $F -fsanitize=address plugin.c table.c", "global-buffer-overflow"},
             {"gcc $F -fsanitize=address table.c -o a.lv2/libtable.so && gcc $F plugin.c -La.lv2 -ltable "
              "'-Wl,-rpath,$ORIGIN'",
              "global-buffer-overflow"}}) {
        ASSERT_EQ(execute({"sh", "-c", build + " -o a.lv2/a.so"}, {"F=-g -shared -fPIC"}).err, "");
        EXPECT_THAT(message_of(conform({"lv2:a.lv2", "--check", "load"}).at("load")),
                    AllOf(HasSubstr(words), HasSubstr(" | in lookup (table.c:2) | from run (plugin.c:6)")))
            << build;
    }
}

} // namespace
} // namespace tapline::test
