#include "packaging/packaging.hpp"

namespace tapline::test {
namespace {

class Archive : public Packaging {
protected:
    /// Unpacks the archive, and gives its top folder this name.
    void unpack_as(const std::string& folder) const {
        make_archive("made");
        succeeds(
            {"sh", "-c",
             R"sh(mkdir top && tar -xzf made/tapline-$1-linux-$(uname -m).tar.gz -C top && mv top/* "$0")sh",
             folder, TAPLINE_VERSION});
    }
};

TEST_F(Archive, TakesOnlyTheCAndCxxRuntimesFromTheSystem) {
    unpack_as("any folder");
    EXPECT_EQ(
        succeeds(
            {"sh", "-c",
             R"(ldd any*/bin/* any*/lib/tapline/* | grep -v 'any folder' | awk '$2 == "=>" { print $1 }' | LC_ALL=C sort -u | grep -v libdl | xargs)"}),
        "libc.so.6 libgcc_s.so.1 libm.so.6 libstdc++.so.6\n");
    EXPECT_EQ(succeeds({"sh", "-c",
                        "for name in GLIBC GLIBCXX; do objdump -p any*/bin/* any*/lib/tapline/* | grep -oE "
                        "${name}_'[0-9A-Z.]+' | "
                        "sort -V | tail -n 1; done"}),
              "GLIBC_2.35\nGLIBCXX_3.4.30\n");

    succeeds({"ln", "-s", path("any folder/bin/tapline"), "linked"});
    scenario(
        "duration: 999\nnodes: {n: {type: noise}, x: {type: lv2, uri: 'http://lv2plug.in/plugins/eg-amp'}}\n"
        "connect: n -> x -> output");
    succeeds({path("linked"), "update", "--in-process"}, {"LD_DEBUG=files", "LD_DEBUG_OUTPUT=loaded"});
    EXPECT_THAT(succeeds({"sh", "-c", "grep -h 'calling init' loaded.*"}),
                AllOf(HasSubstr("lib/tapline/liblilv-0.so.0"), HasSubstr("lib/tapline/libserd-0.so.0"),
                      Not(HasSubstr("libavformat"))));
    EXPECT_THAT(succeeds({path("linked"), "run"}, {"PATH=" + path("nothing").string()}),
                HasSubstr("1 passed"));
}

TEST_F(Archive, HasTheLicenceOfEveryLibraryThatItCarries) {
    unpack_as("tapline");
    const std::string folder = "tapline/share/doc/tapline/licences/";
    const std::string list = read(folder + "README.md");
    int libraries = 0;
    for (const auto& entry : std::filesystem::directory_iterator(path("tapline/lib/tapline"))) {
        const std::string opening = "| " + entry.path().filename().string() + " | [";
        ASSERT_THAT(list, HasSubstr(opening));
        const std::size_t start = list.find(opening) + opening.size();
        EXPECT_THAT(read(folder + list.substr(start, list.find(']', start) - start)), HasSubstr("opyright"));
        ++libraries;
    }
    EXPECT_GT(libraries, 10);
    EXPECT_THAT(list, AllOf(HasSubstr("libhwy-dev"), HasSubstr("dpf-source")));
    EXPECT_THAT(read(folder + "common-licenses/LGPL-2.1"), HasSubstr("LESSER GENERAL PUBLIC"));
}

TEST_F(Archive, LinksWithNoOtherPackage) {
    unpack_as("tapline");
    const std::vector<std::string> alone{"PKG_CONFIG_LIBDIR=" + path("tapline/lib/pkgconfig").string()};
    copy_in("docs/example", "example");
    succeeds({"cmake", "-S", "example", "-B", "build", "-G", "Ninja",
              "-DCMAKE_PREFIX_PATH=" + path("tapline").string(), "-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON",
              "-DCMAKE_DISABLE_FIND_PACKAGE_yaml-cpp=ON"},
             alone);
    succeeds({"cmake", "--build", "build"}, alone);
    EXPECT_THAT(succeeds({"ctest", "--test-dir", "build"}), HasSubstr("0 tests failed out of 8"));
    // A user's GoogleTest may be of any version.
    EXPECT_THAT(succeeds({"nm", "-C", "tapline/lib/libtapline_gtest.a"}), Not(HasSubstr("testing::")));

    succeeds({path("tapline/bin/tapline"), "init"});
    write("use.cpp",
          "#include <tapline/harness/harness.hpp>\n#include <iostream>\nusing namespace tapline::harness;\n"
          "int main() { std::cout << run(Scenario::load(\"scenarios/tone.yaml\")); }\n");
    EXPECT_THAT(
        succeeds(
            {"sh", "-c",
             "c++ -std=c++20 use.cpp $(pkg-config --cflags --libs tapline-harness) && ./a.out && ldd a.out"},
            alone),
        AllOf(HasSubstr("PASS  tone"), HasSubstr("/tapline/libsndfile.so.1")));
}

} // namespace
} // namespace tapline::test
