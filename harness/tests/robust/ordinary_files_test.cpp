#include "workspace.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

std::string replaced(std::string text, std::string_view from, std::string_view to) {
    EXPECT_THAT(text, HasSubstr(from));
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

class OrdinaryFiles : public Workspace {
protected:
    void SetUp() override {
        write("scenarios/звук 音/my chirp.wav", read_bytes(in_project("scenarios/audio/chirp.wav")));
        write("scenarios/a.yaml", clean);
        ASSERT_EQ(tapline({"update"}).status, 0);
    }

    std::string converted(const std::string& text, const std::string& encoding) const {
        write("plain.txt", text);
        return execute({"iconv", "-f", "UTF-8", "-t", encoding, "plain.txt"}).out;
    }

    /// It passes with no note, so its meaning is the same too.
    void expect_the_same(const std::string& text, const std::vector<std::string>& environment = {}) const {
        write("scenarios/a.yaml", text);
        const Outcome outcome = tapline({"run"}, environment);
        EXPECT_EQ(outcome.out + outcome.err, "PASS  a/q=0.5\n1 passed, 0 failed\n") << text;
    }

    std::string clean = R"(tapline: 1
# A comment
matrix: {q: [0.5]}
engine: {sample_rate: 48000}
duration: 0.05s
nodes:
  clip: {type: file, path: звук 音/my chirp.wav}
  rate: {type: converter, sample_rate: 48000}
  low pass 🎚: {type: biquad, mode: lowpass, frequency: 1000, q: ${q}}
  level:
    type: gain
    gain: -6dB
  late: {type: delay, time: 250us}
connect:
  - clip -> rate -> low pass 🎚 -> level -> late -> output
)";
};

TEST_F(OrdinaryFiles, AnyEncodingAndLineEndingGivesTheCleanResult) {
    expect_the_same("\uFEFF" + clean);
    expect_the_same(replaced(clean, "\n", "\r\n"));
    expect_the_same(replaced(clean, "\n", "\r"));
    expect_the_same(clean.substr(0, clean.size() - 1));
    for (const char* encoding : {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
        expect_the_same(converted(clean, encoding));
        expect_the_same(converted("\uFEFF" + replaced(clean, "\n", "\r\n"), encoding));
    }
    expect_the_same(replaced(clean, "A comment", converted("Größe – “±3” … €", "WINDOWS-1252")));
    expect_the_same(replaced(clean, "250us", converted("250µs", "WINDOWS-1252")));
}

TEST_F(OrdinaryFiles, AnyUsualSpellingGivesTheCleanResult) {
    for (const auto& [from, to] : {std::pair{"48000", "48 kHz"},
                                   {"-6dB", "-6 db"},
                                   {"-6dB", "−6\u00A0dB"},
                                   {"1000", "1e3"},
                                   {"250us", "250 µs"},
                                   {"lowpass", "LowPass"},
                                   {"biquad", "BIQUAD"},
                                   {"音/", "音\\"},
                                   {"0.05s", "50 MS"}}) {
        expect_the_same(replaced(clean, from, to));
    }
    for (const char* name : {"scenarios/a.yml", "scenarios/a.YAML"}) {
        std::filesystem::rename(path("scenarios/a.yaml"), path(name));
        EXPECT_EQ(tapline({"run"}).status, 0) << name;
        std::filesystem::rename(path(name), path("scenarios/a.yaml"));
    }
}

TEST_F(OrdinaryFiles, AnyStyleOfYamlGivesTheCleanResult) {
    for (const auto& [from, to] :
         {std::pair{"duration: 0.05s", "duration: >\n  0.05s"},
          {"gain: -6dB", "gain: |\n      -6dB\n\t"},
          {"type: gain", "type: &kind !!str |+\n      gain\n"},
          {"  - clip -> rate ->", "  - >\n    clip -> rate\n    ->"},
          {"  - clip -> rate ->", "  - clip -> rate\n    ->"},
          {"  clip: {type: file, path: звук 音/my chirp.wav}",
           "  clip:\n    type: file\n    path: >\n      звук 音/my\n      chirp.wav"},
          {"# A comment", "\t"},
          {"# A comment", " \t # It's a [comment"},
          {"type: delay, time", "\"type\"\n    : delay,\n\ttime"},
          {"tapline: 1", "%YAML 1.2\n---\ntapline: 0x1"}}) {
        expect_the_same(replaced(clean, from, to));
    }
}

TEST_F(OrdinaryFiles, JsonIsYaml) {
    write("to_json.py", R"(import json, sys, yaml
scenario = yaml.safe_load(open("plain.yaml", encoding="utf-8").read().replace("${q}", '"${q}"'))
print(json.dumps(scenario, **eval(sys.argv[1])).replace("/", "\\/")))");
    write("plain.yaml", clean);
    for (const char* style : {"{}", "dict(indent='\\t')", "dict(separators=(',', ':'))",
                              "dict(indent=0, separators=('\\n,', '\\n:'))"}) {
        expect_the_same(execute({"/usr/bin/python3", "to_json.py", style}).out);
    }
}

TEST_F(OrdinaryFiles, AQuoteThatIsNeverClosedSwallowsNothing) {
    EXPECT_THAT(
        complaints(clean.substr(11) + "known_failure: \"it drifts\nexpect: [{tap: output, silent: true}]\n"),
        HasSubstr("16:16: error: this quote is never closed"));
}

TEST_F(OrdinaryFiles, NoLocaleChangesWhatIsReadOrWritten) {
    // It has a decimal comma, and its own idea of the letter I.
    ASSERT_EQ(execute({"localedef", "-i", "tr_TR", "-f", "ISO-8859-9", path("own")}).status, 0);
    const std::vector<std::string> turkish{"LOCPATH=" + path("").string(), "LC_ALL=own"};
    ASSERT_EQ(execute({"printf", "%.1f", "2"}, turkish).out, "2,0");
    expect_the_same(replaced(clean, "biquad", "BIQUAD"), turkish);
    ASSERT_EQ(tapline({"update", "--golden", "again"}, turkish).status, 0);
    EXPECT_EQ(read("again/a/q=0.5/golden.yaml"), read("golden/a/q=0.5/golden.yaml"));
}

TEST_F(OrdinaryFiles, WhatIsAmbiguousIsNamed) {
    for (const auto& [from, to, words] :
         {std::tuple{"-6dB", "0,5",
                     "12:11: error: 'gain' cannot be '0,5'; write numbers with a decimal point"},
          {"duration: ", "duration:\u00A0", "5:10: error: this is a no-break space"},
          {"# A comment", "```yaml", "2:1: error: this is a fence from Markdown"},
          {"1000,", "1000,5,", "write numbers with a decimal point"},
          {"    gain:", "\tgain:", "12:1: error: this line is indented with a tab"},
          {"{sample_rate: 48000}", "{sample_rate: 44.1}", "write 44100 or 44.1kHz"}}) {
        EXPECT_THAT(complaints(replaced(clean, from, to).substr(11)), HasSubstr(words));
    }
}

TEST_F(OrdinaryFiles, WhatGitDoesToAGoldenPassesOrIsNamed) {
    const std::string manifest = "golden/a/q=0.5/golden.yaml";
    const std::string sound = read(manifest);
    const std::string pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n";
    write(manifest, replaced(sound, "\n", "\r\n"));
    expect_the_same(clean);
    write(manifest, pointer);
    EXPECT_THAT(failures()[0]["message"].get<std::string>(), HasSubstr("Git LFS pointer"));
    write(manifest, replaced(sound, "log: []\n", "<<<<<<< HEAD\nlog: []\n=======\nlog: []\n>>>>>>> idea\n"));
    EXPECT_THAT(failures()[0]["message"].get<std::string>(), HasSubstr("merge-conflict marker"));
    write("scenarios/звук 音/my chirp.wav", pointer);
    EXPECT_THAT(tapline({"run"}).err, HasSubstr("Git LFS pointer"));
}

using Limits = Workspace;

std::string repeated(std::size_t count, const std::string& form) {
    std::string text;
    for (std::size_t index = 0; index < count; ++index) {
        text += fmt::format(fmt::runtime(form), index);
    }
    return text;
}

TEST_F(Limits, EachIsRefusedByName) {
    const std::string tone = "duration: 1s\nconnect: n -> output\nnodes:\n  n: {type: noise}\n";
    const std::string values = "[" + repeated(101, "{},") + "]";
    for (std::size_t index = 0; index <= 101; ++index) {
        write(fmt::format("scenarios/_{}.yaml", index), fmt::format("include: _{}.yaml", index + 1));
    }
    const std::vector<std::pair<std::string, std::string>> cases{
        {"tags: " + repeated(65, "[") + repeated(65, "]"), "nest over 64 deep"},
        {"tags: " + repeated(100'000, "["), "nest over 64 deep"},
        {"tags:\n" + repeated(100'000, "- "), "nest over 64 deep"},
        {tone + repeated(100'000, "  g{}: {{type: gain}}\n"), "over 100000 nodes"},
        {tone + "  g: &g {type: gain}\n" + repeated(100'000, "  g{}: *g\n"), "over 100000 nodes"},
        {"a: &a " + std::string(1'000'000, 'x') + "\ntags: [" + repeated(200, "*a, ") + "]",
         "aliases expand"},
        {tone + "include: _0.yaml", "over 100 includes"},
        {tone + "matrix: {a: " + values + ", b: " + values + "}\ntags: ['${a}${b}']", "1 to 10000 cases"},
        {tone + "engine: {channels: 65}", "1 to 64"},
        {tone + "engine: {sample_rate: 768001}", "768000"},
        {replaced(tone, "1s", "1000001s"), "the longest time is 1000000s"}};
    for (const auto& [body, words] : cases) {
        EXPECT_THAT(complaints(body), HasSubstr(words));
    }
    std::filesystem::resize_file(path("scenarios/a.yaml"), (128U << 20U) + 1);
    EXPECT_THAT(tapline({"check"}).err, HasSubstr("is over 128 MB"));
}

TEST_F(Limits, NoneRefusesAnOrdinaryFile) {
    write_wav(path("scenarios/Take #1.wav"), {{0.5}});
    write_wav(path("scenarios/it's what?.wav"), {{0.5}});
    const std::string taps = "connect: [" + repeated(130, "f{} -> output, ") + "]\n";
    for (const char* node :
         {R"(  f{}: {{type: file, path: "Take #1.wav"}})", "  f{}: {{type: file, path: it's what?.wav}} # [",
          "  f{}: {{type: file,\n    path: 'Take #1.wav'}}"}) {
        EXPECT_EQ(complaints(taps + "nodes:\n" + repeated(130, std::string{node} + "\n")), "") << node;
    }
    const std::string tone = "duration: 1s\nconnect: n -> output\nnodes: {n: {type: noise}}\n";
    EXPECT_EQ(complaints(tone + "known_failure: |\n" + repeated(200, "  see [{} and \"\n")), "");
    EXPECT_EQ(complaints(tone + "tags:\n" + repeated(200, "  - from [{}\n")), "");
    EXPECT_EQ(complaints(tone + "events:\n  - &usual {at: 0, set: n.amplitude, to: 0.5, ramp: 1}\n" +
                         repeated(112'000, "  - *usual\n")),
              "");
}

TEST_F(Limits, NoNameLeavesItsFolderOrSharesAFile) {
    const std::string tone = "duration: 100\nconnect: n -> output\nnodes: {n: {type: noise}}\n";
    for (const char* tap : {"../x", "/tmp/x", "..", "a\\\\b"}) {
        EXPECT_THAT(complaints(tone + "taps: {\"" + tap + "\": n}"), HasSubstr("cannot name a tap's file"));
    }
    EXPECT_THAT(complaints(tone + "taps: {Ÿß: n, ÿß: output}"), HasSubstr("only in letter case"));
    EXPECT_THAT(complaints(tone + "matrix: {a: [Σ, ς]}\nknown_failure: ${a}"),
                HasSubstr("no folder of its own"));
    scenario(tone + "matrix: {a: [../../../x]}\nknown_failure: ${a}");
    write("scenarios/Тон.yaml", "tapline: 1\n" + tone);
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_TRUE(exists("golden/a/a=.._.._.._x/golden.yaml"));
    write("scenarios/тон.yaml", "tapline: 1\n" + tone);
    EXPECT_THAT(tapline({"update"}).err, HasSubstr("would share the golden"));
}

} // namespace
} // namespace tapline::test
