// An installed LV2 plugin is found without reading every bundle, and yet with all that other bundles say of
// it.
#include "foreign/fixtures.hpp"

namespace tapline::test {
namespace {

class Lv2Search : public Workspace {
protected:
    void add_bundle(const std::string& name, const std::string& statements) const {
        write(name + ".lv2/manifest.ttl", "@prefix lv2: <http://lv2plug.in/ns/lv2core#> .\n@prefix pset: "
                                          "<http://lv2plug.in/ns/ext/presets#> .\n"
                                          "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n@prefix "
                                          "units: <http://lv2plug.in/ns/extensions/units#> .\n" +
                                              statements);
    }

    void install_probe() const {
        std::filesystem::create_directories(path("system"));
        std::filesystem::copy(fixture("probe.lv2"), path("system/probe.lv2"));
    }

    Outcome describe_probe() const {
        return tapline({"nodes", "lv2:urn:tapline:probe"},
                       {"LV2_PATH=~/own:" + path("system").string(), "HOME=" + path("").string()});
    }
};

TEST_F(Lv2Search, FindsAPresetInAnotherFolderHoweverItSpellsTheUri) {
    install_probe();
    add_bundle("own/prefixed", "@prefix mine: <urn:tapline:> .\n<urn:a> a pset:Preset ; lv2:appliesTo "
                               "mine:probe ; rdfs:label \"Prefixed\" .");
    add_bundle("own/escaped",
               R"(<urn:b> a pset:Preset ; lv2:appliesTo <urn:tapline:\u0070robe> ; rdfs:label "Escaped" .)");
    EXPECT_THAT(describe_probe().out, AllOf(HasSubstr("Loud"), HasSubstr("Prefixed"), HasSubstr("Escaped")));
}

TEST_F(Lv2Search, ReadsEveryBundleForAUnitOrAPrototypeFromElsewhere) {
    install_probe();
    add_bundle("own/units", "<urn:other:furlong> a units:Unit ; units:symbol \"furlongs\" .");
    add_bundle("own/base", "<urn:other:base> a lv2:PluginBase ; lv2:requiredFeature <urn:other:magic> .");
    edit("system/probe.lv2/manifest.ttl", "lv2:maximum 4",
         "lv2:maximum 4 ; <http://lv2plug.in/ns/extensions/units#unit> <urn:other:furlong>");
    EXPECT_THAT(describe_probe().out, HasSubstr("furlongs"));
    edit("system/probe.lv2/manifest.ttl", "<urn:other:furlong>",
         "<http://lv2plug.in/ns/extensions/units#db>");
    edit("system/probe.lv2/manifest.ttl", "doap:name \"Probe\"",
         "doap:name \"Probe\" ; lv2:prototype <urn:other:base>");
    EXPECT_THAT(describe_probe().err, HasSubstr("requires <urn:other:magic>"));
}

TEST_F(Lv2Search, LeavesOtherBundlesUnread) {
    install_probe();
    add_bundle("own/broken", "this is no Turtle");
    write("scenarios/a.yaml", "{tapline: 1, duration: 10, nodes: {p: {type: lv2, uri: 'urn:tapline:probe'}}, "
                              "connect: [p -> output]}");
    const auto complaints_with = [&](const std::string& folders) {
        return tapline({"render", "scenarios/a.yaml", "-o", "out", "--in-process"},
                       {"LV2_PATH=" + folders, "OWN=" + path("own").string()})
            .err;
    };
    EXPECT_THAT(complaints_with(path("own").string() + ":" + path("system").string()),
                Not(HasSubstr("broken.lv2")));
    // Only lilv expands a variable.
    EXPECT_THAT(complaints_with("$OWN:" + path("system").string()), HasSubstr("broken.lv2"));
}

} // namespace
} // namespace tapline::test
