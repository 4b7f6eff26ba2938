#pragma once

/// \file
/// Adapts a class that Faust has generated. Include this before that class, which needs Faust's headers:
///
///     #include <tapline/adapters/faust.hpp>
///     #include "reverb.hpp" // faust -cn Reverb reverb.dsp -o reverb.hpp
///
///     faust_adapter<Reverb>("reverb").add_to(registry);

#include <tapline/adapters/adapter.hpp>

#include <faust/dsp/dsp.h>
#include <faust/gui/DecoratorUI.h>
#include <faust/gui/meta.h>

namespace tapline {
namespace adapting {

/// Lists the sliders, entries, buttons and check boxes of a Faust class.
class FaustControls final : public GenericUI {
public:
    std::vector<Control> controls;
    /// Where each control's value is kept.
    std::vector<FAUSTFLOAT*> zones;

    void openTabBox(const char* label) override { groups_.emplace_back(label); }
    void openHorizontalBox(const char* label) override { groups_.emplace_back(label); }
    void openVerticalBox(const char* label) override { groups_.emplace_back(label); }
    void closeBox() override { groups_.pop_back(); }

    void addButton(const char* label, FAUSTFLOAT* zone) override {
        add(zone, {.name = label, .kind = FieldKind::boolean, .fallback = "false"});
    }
    void addCheckButton(const char* label, FAUSTFLOAT* zone) override { addButton(label, zone); }

    void addNumEntry(const char* label, FAUSTFLOAT* zone, FAUSTFLOAT start, FAUSTFLOAT least, FAUSTFLOAT most,
                     FAUSTFLOAT /*step*/) override {
        // Going through text keeps a bound of 0.1 from becoming 0.10000000149. Faust lets a control start
        // outside its bounds.
        const Range range{read_number(spell(std::min(least, start))),
                          read_number(spell(std::max(most, start)))};
        add(zone, {.name = label, .fallback = spell(start), .range = range, .unit = units_[zone]});
    }
    void addVerticalSlider(const char* label, FAUSTFLOAT* zone, FAUSTFLOAT start, FAUSTFLOAT least,
                           FAUSTFLOAT most, FAUSTFLOAT step) override {
        addNumEntry(label, zone, start, least, most, step);
    }
    void addHorizontalSlider(const char* label, FAUSTFLOAT* zone, FAUSTFLOAT start, FAUSTFLOAT least,
                             FAUSTFLOAT most, FAUSTFLOAT step) override {
        addNumEntry(label, zone, start, least, most, step);
    }

    void addSoundfile(const char* label, const char* /*path*/, Soundfile** /*zone*/) override {
        throw Error(ErrorCode::unsupported, "the Faust program has the soundfile '" + std::string{label} +
                                                "', which cannot be loaded; use a waveform or an input");
    }

    void declare(FAUSTFLOAT* zone, const char* key, const char* value) override {
        if (std::string_view{key} == "unit") {
            units_[zone] = value;
        }
    }

private:
    void add(FAUSTFLOAT* zone, Field field) {
        controls.push_back({std::move(field), groups_});
        zones.push_back(zone);
    }

    std::vector<std::string> groups_;
    std::map<FAUSTFLOAT*, std::string> units_;
};

} // namespace adapting

/// The object that `faust_adapter` adapts.
template <typename Generated>
struct FaustObject {
    FaustObject() { dsp->buildUserInterface(&ui); }

    std::unique_ptr<Generated> dsp = std::make_unique<Generated>();
    adapting::FaustControls ui;
};

/// [setup] Returns an adapter with the class's channels, and with a parameter for each of its controls. More
/// may be added to it, such as a `latency` or a `tail`. Throws `unsupported` if the program has a
/// `soundfile`.
template <typename Generated>
Adapter<FaustObject<Generated>> faust_adapter(std::string type) {
    using Object = FaustObject<Generated>;
    const Object example;
    Adapter<Object> adapter(std::move(type), "A Faust program");
    adapter
        .channels(static_cast<std::size_t>(example.dsp->getNumInputs()),
                  static_cast<std::size_t>(example.dsp->getNumOutputs()))
        .prepare([](Object& object, double rate) { object.dsp->init(static_cast<int>(rate)); })
        .reset([](Object& object) { object.dsp->instanceClear(); })
        .process([has_input = example.dsp->getNumInputs() > 0](Object& object, Planar<FAUSTFLOAT> io) {
            object.dsp->compute(io.frames, has_input ? io.in() : nullptr, io.out());
        });
    for (std::size_t index = 0; Field & field : adapting::named_apart(example.ui.controls)) {
        adapter.parameter(std::move(field), [zone = index++](Object& object, double value) {
            *object.ui.zones[zone] = static_cast<FAUSTFLOAT>(value);
        });
    }
    return adapter;
}

} // namespace tapline
