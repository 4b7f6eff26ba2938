#include "packaging/packaging.hpp"

#include <yaml-cpp/yaml.h>

namespace tapline::test {
namespace {

constexpr const char* workflow_file = ".github/workflows/tapline.yml";
constexpr const char* release_tag = "v" TAPLINE_VERSION;

class Workflow : public Packaging {
protected:
    /// Makes a repository of the source whose build fails at once, with these words.
    void publish_broken_source(const std::string& words) const {
        commit_source("it's here");
        break_source(words);
        succeeds({"git", "-C", "it's here", "tag", release_tag});
    }

    void break_source(const std::string& words) const {
        write("it's here/CMakeLists.txt", "message(FATAL_ERROR \"" + words + "\")");
        commit("it's here");
    }

    void publish_release() const {
        const std::string folder = std::string{"it's here/releases/download/"} + release_tag;
        make_archive(folder);
        succeeds({"sh", "-c", R"(cd "$0" && sha256sum -- *.gz >SHA256SUMS)", folder});
    }

    void init() const { succeeds({TAPLINE_PROGRAM, "init", "--source", path("it's here")}); }

    /// Runs the shell steps as GitHub would with an empty cache, until one fails. Returns all that they
    /// printed as `out`.
    Outcome run_steps(const YAML::Node& steps, std::vector<std::string> variables) const {
        write("path", "");
        variables.insert(variables.end(), {"HOME=" + path("home").string(), "TMPDIR=" + path("").string(),
                                           "GITHUB_PATH=" + path("path").string(),
                                           "GITHUB_OUTPUT=" + path("output").string()});
        Outcome all{.status = 0};
        for (const YAML::Node& step : steps) {
            if (step["run"] && all.status == 0) {
                const Outcome outcome = execute(
                    {"bash", "-ec", "PATH=$(cat path):$PATH\n" + step["run"].as<std::string>()}, variables);
                all = {.status = outcome.status, .out = all.out + outcome.out + outcome.err};
            }
        }
        return all;
    }

    /// `edits` replace variables of the workflow.
    Outcome run_workflow(const std::map<std::string, std::string>& edits = {}) const {
        YAML::Node workflow = YAML::Load(read(workflow_file));
        for (const auto& [name, value] : edits) {
            workflow["env"][name] = value;
        }
        std::vector<std::string> variables;
        for (const auto& entry : workflow["env"]) {
            variables.push_back(entry.first.as<std::string>() + "=" + entry.second.as<std::string>());
        }
        return run_steps(workflow["jobs"]["scenarios"]["steps"], variables);
    }
};

TEST_F(Workflow, DownloadsTheReleaseAndRunsTheScenarios) {
    publish_broken_source("It was built");
    publish_release();
    init();
    EXPECT_THAT(read(workflow_file), AllOf(Not(HasSubstr("vars.")), Not(HasSubstr("secrets."))));
    const Outcome outcome = run_workflow();
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    EXPECT_THAT(outcome.out, HasSubstr("1 passed"));

    std::filesystem::remove_all(path("home"));
    succeeds({"sh", "-c", "echo more >> \"$(echo it*/releases/download/*/*.gz)\""});
    const Outcome damaged = run_workflow();
    EXPECT_NE(damaged.status, 0);
    EXPECT_THAT(damaged.out, HasSubstr("does not match the release's SHA256SUMS"));
    EXPECT_FALSE(exists("home/.local/tapline"));
}

TEST_F(Workflow, BuildsThePinnedSourceAndShowsItsErrors) {
    publish_broken_source("At the tag");
    break_source("At the commit");
    const std::string commit = succeeds({"git", "-C", "it's here", "rev-parse", "HEAD"}).substr(0, 40);
    break_source("At the head");
    init();
    const Outcome by_tag = run_workflow();
    EXPECT_NE(by_tag.status, 0);
    EXPECT_THAT(by_tag.out, HasSubstr("At the tag"));

    // The release is of other source than that commit.
    publish_release();
    EXPECT_THAT(run_workflow({{"TAPLINE_COMMIT", commit}}).out, HasSubstr("At the commit"));
    EXPECT_THAT(run_workflow({{"TAPLINE_COMMIT", commit}, {"TAPLINE_VERSION", "9.0.0"}}).out,
                HasSubstr("not 9.0.0"));
    EXPECT_THAT(run_workflow({{"TAPLINE_SOURCE", ""}}).out, HasSubstr("set it to the git URL of Tapline"));
}

TEST_F(Workflow, TheActionDownloadsItsReleaseOrBuildsIfAsked) {
    publish_broken_source("It was built");
    publish_release();
    const auto run_action = [&](const std::string& build) {
        return run_steps(YAML::LoadFile(in_project("action.yml"))["runs"]["steps"],
                         {"GITHUB_ACTION_PATH=" + path("it's here").string(),
                          "GITHUB_SERVER_URL=" + path(".").string(), "REPOSITORY=it's here",
                          std::string{"REF="} + release_tag, "BUILD=" + build});
    };
    EXPECT_THAT(run_action("true").out, HasSubstr("It was built"));
    const Outcome outcome = run_action("false");
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    EXPECT_THAT(read("output"), testing::StartsWith("key=tapline-"));
    EXPECT_EQ(succeeds({"sh", "-c", R"sh("$(cat path)/tapline" --version)sh"}),
              "tapline " TAPLINE_VERSION "\n");
}

TEST_F(Workflow, TheJobForGitLabInTheGuideRuns) {
    const std::string guide = read_bytes(in_project("docs/how-to/ci.md"));
    const std::size_t start = guide.find("audio:\n");
    const YAML::Node job = YAML::Load(guide.substr(start, guide.find("```", start) - start))["audio"];
    make_archive("made");
    init();
    const std::string archive = std::filesystem::directory_iterator(path("made"))->path();
    for (const YAML::Node& command : job["script"]) {
        succeeds({"bash", "-o", "pipefail", "-c", command.as<std::string>()},
                 {"TAPLINE_ARCHIVE=file://" + archive});
    }
    EXPECT_THAT(read(job["artifacts"]["reports"]["junit"].as<std::string>()), HasSubstr("tone"));
}

TEST_F(Workflow, InitSaysWhenTheAddressIsMissingOrUnfit) {
    const std::string printed = succeeds({TAPLINE_PROGRAM, "init"});
    const bool has_none = YAML::Load(read(workflow_file))["env"]["TAPLINE_SOURCE"].as<std::string>().empty();
    EXPECT_EQ(printed.find("does not know the address") != std::string::npos, has_none);
    EXPECT_THAT(succeeds({TAPLINE_PROGRAM, "init", "--source", "https://example.org/t"}),
                HasSubstr("delete that one"));

    EXPECT_THAT(
        succeeds({TAPLINE_PROGRAM, "init", "ssh", "--workflow-only", "--source", "git@example.org:t"}),
        HasSubstr("a fork has no key"));
    EXPECT_TRUE(exists(std::string{"ssh/"} + workflow_file));
    EXPECT_FALSE(exists("ssh/scenarios"));
    for (const char* address :
         {"tapline", "https://me:secret@example.org/t", "https://a/${{ github.token }}", "https://a\nb: c"}) {
        EXPECT_EQ(tapline({"init", "unfit", "--source", address}).status, 2) << address;
        EXPECT_FALSE(exists("unfit"));
    }
}

} // namespace
} // namespace tapline::test
