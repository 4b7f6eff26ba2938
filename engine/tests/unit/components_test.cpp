#include "support/support.hpp"

#include <tapline/adapters/adapter.hpp>
#include <tapline/hosts/wrapper.hpp>

#include <thread>

namespace tapline::test {
namespace {

Identity acme(FourCC type, FourCC subtype) {
    return {.component = {type, subtype, "Acme"},
            .manufacturer = "Acme",
            .name = "Long Thing",
            .short_name = "Thing",
            .version = 0x20304};
}

std::unique_ptr<Unit> any_gain(const Settings& /*settings*/) {
    return make_unit("gain");
}

struct Untouched {
    void process(float** /*channels*/, int /*frames*/) {}
};

Adapter<Untouched> untouched(const std::string& type) {
    return Adapter<Untouched>(type).process([](Untouched&, float sample) { return sample; });
}

TEST(Components, AUnitReportsTheIdentityThatItWasMadeAs) {
    Registry registry;
    registry.add({.type = "named", .identity = acme("aufx", "name")}, any_gain);
    registry.add({.type = "nameless"}, any_gain);
    EXPECT_EQ(registry.make("named")->description().identity, acme("aufx", "name"));
    EXPECT_EQ(registry.make_async({.subtype = "name"}).get()->description().identity, acme("aufx", "name"));
    EXPECT_EQ(registry.make("nameless")->description().identity.full_name(), "Tapline: Gain");
}

TEST(Components, OneClassServesAsSeveralAndLearnsWhichItIs) {
    class Either final : public Unit {
    public:
        static UnitDescription describe() { return {.type = "either"}; }
        Either(const Settings& settings, const Identity& identity)
            : Unit(describe(), settings), is_late_(identity.component.subtype == FourCC{"late"}) {}
        double latency() const override { return is_late_ ? 5 : 0; }

    private:
        RenderStatus on_render(const RenderContext& context) noexcept override {
            silence(context.output());
            return RenderStatus::success;
        }

        bool is_late_;
    };
    Registry registry;
    registry.add<Either>("late", acme("aufx", "late"));
    registry.add<Either>("prompt", acme("aufx", "prom"));
    EXPECT_EQ(registry.make("late")->latency(), 5);
    EXPECT_EQ(registry.make("prompt")->latency(), 0);
    EXPECT_EQ(registry.make("prompt")->description().identity, acme("aufx", "prom"));
}

TEST(Components, AnAdaptedOrWrappedClassIsOneWithAnIdentity) {
    Registry registry;
    untouched("adapted").identity(acme("aufx", "adap")).add_to(registry);
    Wrapper<Untouched>{.type = "wrapped", .identity = acme("aufx", "wrap")}.add_to(registry);
    EXPECT_THAT(registry.search({.manufacturer = "Acme"}), ElementsAre("adapted", "wrapped"));
    for (const FourCC subtype : {FourCC{"adap"}, FourCC{"wrap"}}) {
        EXPECT_EQ(registry.make(Component{.subtype = subtype})->description().identity,
                  acme("aufx", subtype));
    }
    EXPECT_EQ(code_from([&] { untouched("twin").identity(acme("aufx", "wrap")).add_to(registry); }),
              ErrorCode::duplicate_name);
}

TEST(Components, SayWhetherTheyAreMusicDevicesOrEffects) {
    Registry registry = builtin_units();
    const auto ignore = [](Untouched&, MidiBytes) {};
    untouched("deaf").add_to(registry);
    untouched("played").midi(ignore).add_to(registry);
    untouched("stated").midi(ignore).identity(acme(component_type::music_effect, "stat")).add_to(registry);
    untouched("denied").midi(ignore).identity(acme(component_type::effect, "deny")).add_to(registry);
    std::vector<std::string> musical = registry.types();
    std::erase_if(musical, [&](const std::string& type) {
        return !is_music_device_or_effect(registry.describe(type));
    });
    EXPECT_THAT(musical, ElementsAre("synth", "played", "stated"));
    EXPECT_TRUE(is_music_device_or_effect(registry.make("played")->description()));
    EXPECT_FALSE(is_music_device_or_effect(registry.make("transpose")->description()));
}

TEST(Components, OneThatRequiresItIsMadeOnlyAsynchronously) {
    Identity identity = acme("aufx", "slow");
    identity.requires_async = true;
    Registry registry;
    registry.add({.type = "slow", .identity = identity}, any_gain);
    EXPECT_EQ(code_from([&] { registry.make(identity.component); }), ErrorCode::unsupported);
    EXPECT_THAT(message_from([&] { registry.make("slow"); }), HasSubstr("call `make_async`"));
    EXPECT_EQ(registry.make_async(identity.component).get()->description().identity, identity);
    EXPECT_EQ(registry.make_async("slow", {}, in_process()).get()->description().identity, identity);
}

TEST(Components, ACompletionGetsTheUnitOnAnotherThreadWhileTheCallerGoesOn) {
    std::promise<void> caller_went_on;
    const auto made = std::make_shared<std::promise<std::thread::id>>();
    Registry registry;
    registry.add({.type = "mine"}, [ready = caller_went_on.get_future().share()](const Settings& settings) {
        ready.wait();
        return any_gain(settings);
    });
    std::future<std::thread::id> thread = made->get_future();
    registry.make_async("mine", {}, in_process(),
                        [made](std::unique_ptr<Unit> unit, const std::optional<Error>& error) {
                            EXPECT_TRUE(unit && !error);
                            made->set_value(std::this_thread::get_id());
                        });
    registry = {};
    caller_went_on.set_value();
    EXPECT_NE(thread.get(), std::this_thread::get_id());
}

TEST(Components, ACompletionGetsEachErrorAndItsOwnReachesTheFuture) {
    Registry registry;
    registry.add({.type = "throws", .identity = acme("aufx", "thro")},
                 [](const Settings&) -> std::unique_ptr<Unit> { throw std::bad_alloc(); });
    registry.add({.type = "null", .identity = acme("aufx", "null")}, [](const Settings&) { return nullptr; });
    std::vector<ErrorCode> codes;
    const auto note = [&](std::unique_ptr<Unit> unit, const std::optional<Error>& error) {
        EXPECT_EQ(unit, nullptr);
        codes.push_back(error.value().code());
    };
    for (const FourCC subtype : {FourCC{"none"}, FourCC{"thro"}, FourCC{"null"}}) {
        registry.make_async(Component{.subtype = subtype}, {}, in_process(), note).get();
    }
    EXPECT_THAT(codes, ElementsAre(ErrorCode::unknown_type, ErrorCode::unit_failed, ErrorCode::unit_failed));

    const auto refuse = [](std::unique_ptr<Unit>, const std::optional<Error>&) {
        throw Error(ErrorCode::cycle, "mine");
    };
    EXPECT_EQ(code_from([&] { registry.make_async("null", {}, in_process(), refuse).get(); }),
              ErrorCode::cycle);
    EXPECT_EQ(code_from([&] { registry.make_async("null", {}, in_process(), nullptr); }),
              ErrorCode::invalid_value);
}

} // namespace
} // namespace tapline::test
