#include "packaging/packaging.hpp"

namespace tapline::test {
namespace {

TEST_F(Packaging, TheDebianPackageStandsAlone) {
    const std::string config = TAPLINE_BUILD_DIR "/CPackConfig.cmake";
    succeeds({"cpack", "--config", config, "-B", path("deb")});
    EXPECT_THAT(succeeds({"sh", "-c", "dpkg-deb -x deb/*.deb root && dpkg-deb -f deb/*.deb Depends"}),
                AllOf(HasSubstr("libsndfile1 (>="), HasSubstr("libbenchmark1"), HasSubstr("libsleef-dev"),
                      Not(HasSubstr("libasound"))));
    succeeds({"sh", "-c", R"sh(dpkg-checkbuilddeps -I -d "$(dpkg-deb -f deb/*.deb Depends)" /dev/null)sh"});
    EXPECT_EQ(execute({"grep", "-rlF", "-e", TAPLINE_BUILD_DIR, "-e", in_project("engine"), "root"}).out, "");

    const std::string program = path("root/usr/bin/tapline");
    succeeds({program, "init"});
    edit("scenarios/tone.yaml", "type: gain,", "type: gain, isolate: true,");
    EXPECT_THAT(succeeds({program, "run"}), HasSubstr("1 passed"));
    EXPECT_THAT(succeeds({program, "conform", "program", "--", "arecord", "-d", "2", "{out}"}),
                HasSubstr("5 passed"));
    EXPECT_THAT(succeeds({program, "bench", "--repetitions", "1"}), HasSubstr("times real time"));
    EXPECT_THAT(
        succeeds({"groff", "-man", "-ww", "-Tascii", "-P-cbou", "root/usr/share/man/man1/tapline.1"}),
        AllOf(HasSubstr("tapline history add FILE..."), HasSubstr("--shard I/N"), Not(HasSubstr("warning"))));
    for (const char* file : {"bash-completion/completions/tapline", "zsh/vendor-completions/_tapline",
                             "fish/vendor_completions.d/tapline.fish"}) {
        EXPECT_THAT(read(std::string{"root/usr/share/"} + file), HasSubstr("acknowledge"));
    }

    write(
        "use.cpp",
        "#include <tapline/units/builtin.hpp>\n#include <tapline/version.hpp>\n#include <cstdio>\n"
        "int main() { std::puts(tapline::builtin_units().make(\"noise\", {}) ? TAPLINE_VERSION : \"\"); }\n");
    EXPECT_EQ(succeeds({"sh", "-c",
                        "export PKG_CONFIG_PATH=$(dirname $(find $PWD/root -name tapline.pc)) && "
                        "c++ -std=c++20 use.cpp $(pkg-config --cflags --libs tapline) && ./a.out"}),
              TAPLINE_VERSION "\n");

    write("use.cpp",
          "#include <tapline/harness/harness.hpp>\n#include <iostream>\nusing namespace tapline::harness;\n"
          "int main() { std::cout << run(Scenario::load(\"scenarios/tone.yaml\")); }\n");
    EXPECT_EQ(succeeds({"sh", "-c",
                        "export PKG_CONFIG_PATH=$(dirname $(find $PWD/root -name tapline.pc)) && "
                        "c++ -std=c++20 use.cpp $(pkg-config --cflags --libs tapline-harness) && "
                        "PATH=root/usr/bin ./a.out"}),
              "PASS  tone");
}

TEST_F(Packaging, TheExampleBuildsAgainstAnInstallationAndCatchesAChange) {
    copy_in("docs/example", "example");
    succeeds({"cmake", "--install", TAPLINE_BUILD_DIR, "--prefix", path("prefix")});
    succeeds({"cmake", "-S", "example", "-B", "build", "-G", "Ninja",
              "-DCMAKE_PREFIX_PATH=" + path("prefix").string()});
    succeeds({"cmake", "--build", "build"});
    EXPECT_THAT(succeeds({"ctest", "--test-dir", "build"}),
                AllOf(HasSubstr("yaml/repeats"), HasSubstr("Scenarios.Passes"), HasSubstr("Echo.DiesAway"),
                      HasSubstr("doctest"), HasSubstr("0 tests failed out of 8")));

    edit("example/scenarios/repeats.yaml", "feedback: 0.5", "feedback: 0.51");
    const Outcome outcome = execute({"ctest", "--test-dir", "build", "--output-on-failure"});
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("3 tests failed out of 8"), HasSubstr("CHECK( FAIL  repeats"),
                                   HasSubstr("the audio first differs at frame 480")));
}

// One test, because it builds everything again.
TEST_F(Packaging, FetchContentWorksWithOnlyTheRequiredLibraries) {
    commit_source("source");
    succeeds(
        {"sh", "-c",
         "mkdir pc && for folder in $(pkg-config --variable pc_path pkg-config | tr : ' '); do "
         "cp -L $folder/*.pc pc || true; done && cd pc && rm -f alsa.pc jack.pc libpulse* libav* lilv*"});
    copy_in("docs/example", "example");
    write("example/CMakeLists.txt", R"(cmake_minimum_required(VERSION 3.25)
project(echo LANGUAGES CXX)
enable_testing()
include(FetchContent)
FetchContent_Declare(tapline GIT_REPOSITORY ${URL} GIT_TAG main)
FetchContent_MakeAvailable(tapline)
add_library(echo_units MODULE units.cpp)
target_link_libraries(echo_units PRIVATE tapline::engine)
tapline_add_scenarios(scenarios MODULES echo_units)
)");
    const std::vector<std::string> few{"PKG_CONFIG_LIBDIR=" + path("pc").string()};
    const std::string notices =
        succeeds({"cmake", "-S", "example", "-B", "build", "-G", "Ninja",
                  "-DURL=file://" + path("source").string(), "-DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON",
                  "-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON", "-DCMAKE_IGNORE_PATH=/usr/share/dpf/distrho/src"},
                 few);
    succeeds({"cmake", "--build", "build", "-j2"}, few);
    EXPECT_THAT(succeeds({"ctest", "--test-dir", "build"}), HasSubstr("0 tests failed out of 2"));

    const auto expect_named = [&](const std::string& node, std::vector<std::string> command,
                                  const std::string& package) {
        scenario("duration: 999\nnodes: {n: {type: noise}, x: " + node + "}\nconnect: n -> x -> output");
        command.insert(command.begin(), path("build/_deps/tapline-build/tools/tapline"));
        const Outcome outcome = execute(command, {"PATH=" + path("nothing").string()});
        EXPECT_EQ(outcome.status, 2) << package;
        EXPECT_THAT(outcome.err, HasSubstr(package));
        EXPECT_THAT(notices, HasSubstr("install " + package));
    };
    expect_named("{type: gain}", {"run", "--device", "alsa:null"}, "libasound2-dev");
    expect_named("{type: codec, codec: aac}", {"run"}, "libavformat-dev");
    expect_named("{type: lv2, uri: 'urn:x'}", {"run"}, "liblilv-dev");
    expect_named("{type: clap, path: a.yaml}", {"run"}, "dpf-source");
    expect_named("{type: gain}", {"bench"}, "libbenchmark-dev");
}

TEST_F(Packaging, AnOptionalPackageThatCannotBeInstalledIsLeftOutButARequiredOneIsNot) {
    write("bin/dpkg-query", "#!/bin/sh\nexit 1\n");
    write("bin/sudo", "#!/bin/sh\nexec \"$@\"\n");
    write("bin/apt-get", "#!/bin/sh\ncase \"$*\" in *$ABSENT*) exit 100;; esac\necho \"apt-get $*\"\n");
    succeeds({"chmod", "-R", "+x", "bin"});
    const std::vector<std::string> install{"bash", "-c",
                                           R"(PATH=$PWD/bin:$PATH; source "$0"; install_build_packages)",
                                           in_project("tools/lib.sh")};
    EXPECT_THAT(succeeds(install, {"ABSENT=dpf-source"}),
                AllOf(HasSubstr("The optional package dpf-source cannot be installed"),
                      HasSubstr("--no-remove libdw-dev\n")));
    EXPECT_NE(execute(install, {"ABSENT=libfmt-dev"}).status, 0);
}

TEST_F(Packaging, AnotherVersionOfFfmpegIsNamed) {
    const int built = std::stoi(succeeds({"pkg-config", "--modversion", "libavformat"}));
    const auto plant = [&](int major, int version) {
        write("fake.c", "unsigned avformat_version(void) { return " + std::to_string(version) + "; }");
        succeeds({"cc", "-shared", "fake.c", "-o", "libavformat.so." + std::to_string(major)});
    };
    scenario(
        "duration: 999\nnodes: {n: {type: noise}, x: {type: codec, codec: aac}}\nconnect: n -> x -> output");
    const auto complaint = [&] { return tapline({"run"}, {"LD_LIBRARY_PATH=" + path("").string()}).err; };
    // This hides the real library.
    write("libavformat.so." + std::to_string(built), "");
    plant(58, (58 << 16) + (76 << 8));
    EXPECT_THAT(complaint(), AllOf(HasSubstr("(libavformat.so." + std::to_string(built) +
                                             "), but found FFmpeg 4 (libavformat.so.58)"),
                                   HasSubstr("with FFmpeg 5.1 or later")));
    plant(built + 2, (built + 2) << 16);
    EXPECT_THAT(complaint(), AllOf(HasSubstr("but found FFmpeg " + std::to_string(built - 52)),
                                   HasSubstr("from its source on this system")));
}

TEST_F(Packaging, ABuildKnowsOnlyAPublicAddressOfItsSource) {
    write("ask.cmake", "include([[" + in_project("cmake/Origin.cmake") +
                           "]])\ntapline_public_address(address \"${REMOTE}\")\nmessage(\"${address}\")\n");
    for (const auto& [remote, address] : std::initializer_list<std::pair<std::string, std::string>>{
             {"https://example.org/a/tapline.git", "https://example.org/a/tapline.git"},
             {"https://me:se@cret@example.org/a/tapline", "https://example.org/a/tapline"},
             {"git@example.org:a/tapline.git", "https://example.org/a/tapline.git"},
             {"ssh://git@example.org:2222/a/tapline", "https://example.org/a/tapline"},
             {"/home/me/tapline", ""},
             {"file:///home/me/tapline", ""},
             {"", ""}}) {
        EXPECT_EQ(succeeds({"cmake", "-DREMOTE=" + remote, "-P", "ask.cmake"}), address + "\n");
    }
}

TEST_F(Packaging, AScenarioFindsAPluginTargetByTheNameOfItsBundle) {
    write("list.cmake", R"(set(module_path "/a/E.vst3/Contents/x86_64-linux:/b:/c/E.lv2")
set(program true)
include([[)" + in_project("cmake/ListScenarios.cmake") +
                            "]])\nmessage(\"${module_path}\")\n");
    EXPECT_EQ(succeeds({"cmake", "-P", "list.cmake"}), "/a:/a/E.vst3/Contents/x86_64-linux:/b:/c:/c/E.lv2\n");
}

} // namespace
} // namespace tapline::test
