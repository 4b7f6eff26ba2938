#include "foreign/fixtures.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/isolation.hpp>

#include <fstream>

namespace tapline::test {
namespace {

/// A registry with all that a child can make. Its option counts the frames that are rendered in one.
class Loadings : public testing::Test {
protected:
    Loadings() { add_hosts(registry); }

    static Channels noise_through(std::unique_ptr<Unit> unit) {
        Engine engine;
        chain(engine,
              {add(engine, "hiss", "noise", {{"channels", 2}}), engine.attach("dut", std::move(unit))});
        return render(engine, 3000);
    }

    void expect_same_in_a_child(std::unique_ptr<Unit> near, std::unique_ptr<Unit> far) {
        EXPECT_EQ(far->description().identity, near->description().identity);
        frames_in_child = 0;
        const Channels expected = noise_through(std::move(near));
        EXPECT_EQ(frames_in_child, 0);
        EXPECT_THAT(expected.front(), testing::Contains(testing::Gt(0.01F)));
        EXPECT_TRUE(same_bits(noise_through(std::move(far)), expected));
        EXPECT_GE(frames_in_child, 3000);
    }

    Registry registry = builtin_units();
    FrameCount frames_in_child;
    Isolation isolation{
        .host_program = TAPLINE_HOST_PROGRAM,
        .on_render = [this](const RenderReport& report) { frames_in_child += report.frames; }};
    const Loading child = out_of_process(isolation);
    const Component smoother{.subtype = "smth"};
    const Component slow{.subtype = "slow"};
};

TEST_F(Loadings, ABuiltInUnitAndAModulesGiveTheSameBitsInAChild) {
    add_module(registry, fixture("libcomponents.so"));
    const Settings preset{{"preset", "hum"}, {"frequency", 900}};
    expect_same_in_a_child(registry.make("biquad", preset, in_process()),
                           registry.make("biquad", preset, child));
    const Settings light{{"weight", 0.25}};
    expect_same_in_a_child(registry.make(smoother, light), registry.make(smoother, light, child));

    Registry merged;
    merged.add(registry);
    isolation.modules = {fixture("./libcomponents.so")};
    EXPECT_EQ(merged.make(smoother, {}, out_of_process(isolation))->description().identity.full_name(),
              "Acme: Smoother");
    EXPECT_EQ(code_from([&] { registry.make(smoother, {{"weight", 2}}, child); }), ErrorCode::invalid_value);
}

TEST_F(Loadings, ATypeOfThisProgramCannotBeMadeInAChildEvenUnderABuiltInName) {
    Registry own;
    own.add({.type = "gain"}, [](const Settings&) { return make_unit("pan"); });
    const Error error = error_from([&] { own.make("gain", {}, child); });
    EXPECT_EQ(error.code(), ErrorCode::unsupported);
    EXPECT_THAT(error.what(), HasSubstr("build it as a module"));
}

TEST_F(Loadings, AnAsynchronousComponentIsSoInAChildToo) {
    add_module(registry, fixture("libcomponents.so"));
    EXPECT_EQ(code_from([&] { registry.make(slow, {}, child); }), ErrorCode::unsupported);
    std::unique_ptr<Unit> far;
    const auto keep = [&](std::unique_ptr<Unit> unit, const std::optional<Error>&) { far = std::move(unit); };
    registry.make_async(slow, {}, child, keep).get();
    ASSERT_NE(far, nullptr);
    expect_same_in_a_child(registry.make_async(slow).get(), std::move(far));
}

TEST_F(Loadings, AnUnloadedModuleEntersThisProcessOnlyToMakeAUnitHere) {
    const TempFolder folder;
    std::filesystem::copy_file(fixture("libcomponents.so"), folder / "libunloaded.so");
    const auto is_loaded = [] {
        std::string maps;
        std::getline(std::ifstream("/proc/self/maps"), maps, '\0');
        return maps.find("libunloaded.so") != std::string::npos;
    };
    add_module_unloaded(registry, folder / "libunloaded.so", isolation);
    EXPECT_THAT(registry.search({.manufacturer = "Acme"}), ElementsAre("smoother", "slow_smoother"));
    EXPECT_EQ(code_from([&] { registry.make(slow); }), ErrorCode::unsupported);
    std::unique_ptr<Unit> far = registry.make_async(slow, {}, child).get();
    EXPECT_FALSE(is_loaded());
    expect_same_in_a_child(registry.make_async(slow).get(), std::move(far));
    EXPECT_TRUE(is_loaded());
}

TEST_F(Loadings, AnInstalledPluginGivesTheSameBitsInAChild) {
    if (!std::filesystem::exists("/usr/lib/clap/ZamComp.clap")) {
        GTEST_SKIP() << "zam-plugins is not installed";
    }
    for (const auto& [format, settings] :
         std::map<std::string, Settings>{{"lv2", {{"uri", "urn:zamaudio:ZamComp"}}},
                                         {"clap", {{"path", "/usr/lib/clap/ZamComp.clap"}}},
                                         {"vst3", {{"path", "/usr/lib/vst3/ZamComp.vst3"}}}}) {
        SCOPED_TRACE(format);
        std::unique_ptr<Unit> near = registry.make_async(format, settings, in_process()).get();
        EXPECT_EQ(near->description().identity.name, "ZamComp");
        EXPECT_EQ(near->description().identity.component.type, component_type::effect);
        EXPECT_FALSE(is_music_device_or_effect(near->description()));
        expect_same_in_a_child(std::move(near), registry.make(format, settings, child));
    }
}

TEST_F(Loadings, APluginsPortsSayWhetherItIsAMusicDeviceOrEffect) {
    if (!std::filesystem::exists("/usr/lib/lv2/mda.lv2") || !std::filesystem::exists(fixture("probe.clap"))) {
        GTEST_SKIP() << "the plugins are not installed";
    }
    const auto kind = [&](const char* format, const Settings& settings) {
        const std::unique_ptr<Unit> unit = registry.make(format, settings, child);
        return std::pair{unit->description().identity.component.type,
                         is_music_device_or_effect(unit->description())};
    };
    using namespace component_type;
    EXPECT_EQ(kind("lv2", {{"uri", "http://drobilla.net/plugins/mda/JX10"}}), std::pair(music_device, true));
    EXPECT_EQ(kind("lv2", {{"uri", "http://lv2plug.in/plugins/eg-midigate"}}), std::pair(music_effect, true));
    EXPECT_EQ(kind("lv2", {{"uri", "http://lv2plug.in/plugins/eg-fifths"}}),
              std::pair(midi_processor, false));
    EXPECT_EQ(kind("lv2", {{"uri", "http://lv2plug.in/plugins/eg-metro"}}), std::pair(generator, false));
    EXPECT_EQ(kind("clap", {{"path", fixture("probe.clap")}}), std::pair(music_effect, true));
    EXPECT_EQ(kind("vst3", {{"path", fixture("probe.vst3")}}), std::pair(music_effect, true));
}

} // namespace
} // namespace tapline::test
