#include "support/support.hpp"

namespace tapline::test {
namespace {

std::vector<std::string> names_of(const Unit& unit, const std::vector<ParameterId>& ids) {
    std::vector<std::string> names(ids.size());
    std::ranges::transform(ids, names.begin(), [&](ParameterId id) {
        return unit.parameters()[static_cast<std::size_t>(id)].name;
    });
    return names;
}

TEST(ParameterTree, HasGroupsAndTellsWhenItGrows) {
    const auto mixer = make_unit("mixer");
    int additions = 0;
    mixer->observe_parameters([&](const ParameterNotice& notice) {
        additions += notice.kind == ParameterNotice::Kind::tree ? 1 : 0;
    });
    mixer->offer_bus(Side::input, 1);
    EXPECT_EQ(additions, 2);
    const ParameterGroup root = mixer->parameter_tree();
    EXPECT_THAT(names_of(*mixer, root.parameters), ElementsAre("volume"));
    ASSERT_EQ(root.groups.size(), 2);
    EXPECT_EQ(root.groups[1].name, "1");
    EXPECT_THAT(names_of(*mixer, root.groups[1].parameters), ElementsAre("1.volume", "1.pan"));
}

TEST(ParameterTree, GivesRangesUnitsAndWhatMayRamp) {
    const auto synth = make_unit("synth");
    const ParameterId tune = synth->parameter_id("tune");
    const Field& field = synth->parameters()[static_cast<std::size_t>(tune)];
    EXPECT_EQ(field.range.maximum, 2400);
    EXPECT_EQ(unit_of(field), "cents");
    EXPECT_FALSE(can_ramp(field));
    EXPECT_EQ(code_from([&] { synth->schedule({}, action::Set{.parameter = tune, .ramp = 1}); }),
              ErrorCode::not_rampable);
    EXPECT_EQ(code_from([&] { synth->set_value(tune, 2401); }), ErrorCode::invalid_value);
    EXPECT_EQ(code_from([&] { synth->set_value(synth->parameter_id("waveform"), 0.5); }),
              ErrorCode::invalid_value);
}

TEST(ParameterTree, GivesTheMostImportantFirst) {
    const auto filter = make_unit("biquad", {{"frequency", 100}});
    EXPECT_THAT(names_of(*filter, filter->overview(2)), ElementsAre("frequency", "mode"));
    EXPECT_EQ(filter->overview(9).size(), 3);
}

TEST(ParameterTree, ObserversHearOfEachChangeOnce) {
    Engine engine;
    Unit& one = add(engine, "one", "constant", {{"value", 1}}).unit();
    chain(engine, {*engine.find("one")});
    const ParameterId id = one.parameter_id("value");
    std::vector<std::pair<double, std::optional<SampleTime>>> changes;
    one.observe_parameters(
        [&](const ParameterNotice& notice) { changes.emplace_back(notice.change.value, notice.at); });
    engine.enable_manual_rendering(mono, 8);
    engine.start();
    one.set_value(id, 2);
    EXPECT_EQ(one.value(id), 2);
    one.schedule(SampleTime{1}, action::Set{.parameter = id, .value = 6, .ramp = 4});
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(2, 2, 3));
    EXPECT_EQ(one.value(id), 4);
    EXPECT_THAT(changes, ElementsAre(testing::Pair(2, std::nullopt), testing::Pair(6, SampleTime{1})));
    engine.reset();
    EXPECT_THAT(pull(engine, 2)[0], ElementsAre(2, 2));
}

TEST(Presets, SetSeveralValuesAtOneFrameAndTellObservers) {
    const Channels in{random_signal(50)};
    const Channels hum = render_unit("biquad", {{"mode", "notch"}, {"frequency", 50}, {"q", 10}}, 50, in);
    EXPECT_EQ(render_unit("biquad", {{"preset", "hum"}}, 50, in), hum);
    EXPECT_NE(render_unit("biquad", {{"preset", "hum"}, {"frequency", 60}}, 50, in), hum);

    Engine engine;
    feed(engine, in);
    Node& filter = add(engine, "filter", "biquad", {{"preset", "rumble"}});
    chain(engine, {engine.input(), filter});
    EXPECT_EQ(filter.unit().current_preset(), "rumble");
    std::vector<ParameterNotice::Kind> kinds;
    filter.unit().observe_parameters([&](const ParameterNotice& notice) { kinds.push_back(notice.kind); });
    filter.unit().apply_preset("Hum");
    EXPECT_EQ(render(engine, 50), hum);
    EXPECT_EQ(filter.unit().current_preset(), "hum");
    EXPECT_THAT(kinds, ElementsAre(ParameterNotice::Kind::all_values));
    EXPECT_THAT(message_from([&] { filter.unit().apply_preset("humm"); }), HasSubstr("did you mean 'hum'?"));
}

/// Keeps a note that is no parameter.
class Notebook final : public Unit {
public:
    Notebook()
        : Unit({.type = "notebook",
                .fields = {{.name = "page", .fallback = "1", .range = {1, 9}, .automatable = true}}}) {}

    std::string note;

private:
    std::string on_save() const override { return note; }
    void on_restore(const std::string& data) override { note = data; }
    RenderStatus on_render(const RenderContext& /*context*/) noexcept override {
        return RenderStatus::success;
    }
};

TEST(FullState, CarriesParametersAndTheUnitsOwnDataOrNothing) {
    Notebook first;
    first.note = "hello";
    first.set_value(ParameterId{0}, 7);
    Notebook second;
    second.restore_state(first.save_state());
    EXPECT_EQ(second.note, "hello");
    EXPECT_EQ(second.value(ParameterId{0}), 7);

    EXPECT_EQ(code_from([&] { second.restore_state({.type = "notebook", .parameters = {{"page", 10}}}); }),
              ErrorCode::invalid_value);
    EXPECT_EQ(code_from([&] { second.restore_state(make_unit("gain")->save_state()); }),
              ErrorCode::invalid_value);
    EXPECT_EQ(second.save_state(), first.save_state());
}

} // namespace
} // namespace tapline::test
