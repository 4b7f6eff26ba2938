#pragma once

/// \file
/// An `Adapter` makes a unit type out of code that knows nothing of Tapline, be it a class or a C handle:
///
///     Adapter<Echo>("echo")
///         .channels(1)
///         .prepare(&Echo::prepare)
///         .parameter("feedback", 0.5, {0, 0.9}, &Echo::set_feedback)
///         .process(&Echo::process)
///         .add_to(registry);
///
/// The calls may come in any order. One of `process`, `resample`, `resample_by_pull` and `stretch` is needed,
/// and the rest are optional. Wherever a function is asked for, give a member function, a C function or a
/// lambda that takes the object first, by reference. An exception that it throws fails the unit.

#include <tapline/adapters/controls.hpp>
#include <tapline/adapters/signatures.hpp>

namespace tapline {

/// Makes a type of node from your own class or C library.
/// `Object` is your class, or the type of your handle, such as `SpeexEchoState*`. Each run gets a new object,
/// and others are made to ask for the latency. All calls here are [setup] calls.
template <typename Object>
class Adapter {
    static_assert(
        requires { sizeof(Object); },
        "This type is incomplete. For a C handle, adapt the pointer: Adapter<MyType*>");

public:
    /// `type` is the name by which scenarios and the registry know the unit.
    explicit Adapter(std::string type, std::string help = "A unit of your own") {
        recipe_.description = {.type = std::move(type), .help = std::move(help)};
        if constexpr (std::default_initializable<Object> && !std::is_scalar_v<Object>) {
            recipe_.make = [](const AdapterSetup& /*setup*/, bool leaves_unset) -> std::shared_ptr<void> {
                return leaves_unset ? std::make_unique_for_overwrite<Object>() : std::make_unique<Object>();
            };
        }
        if constexpr (
            requires(Object& object) { object.reset(); } && !requires(Object& object) { *object; }) {
            reset([](Object& object) { object.reset(); });
            recipe_.starts_with_reset = true;
        }
    }

    /// Adds the type to the registry. Throws `invalid_value` if the calls do not fit together, and what
    /// `Registry::add` throws.
    void add_to(Registry& registry) const { recipe_.add_to(registry); }

    /// Makes the type a component, which `Registry::search` finds and which its units report.
    Adapter& identity(Identity identity) {
        recipe_.description.identity = std::move(identity);
        return *this;
    }

    // The object's life

    /// Makes the object: `function(setup)` or `function()` returns it, or a smart pointer to it. A null
    /// handle is an error. Without this, the class's default constructor is used.
    Adapter& create(auto function) {
        recipe_.make = [function](const AdapterSetup& setup, bool /*leaves_unset*/) mutable {
            if constexpr (std::invocable<decltype(function)&, const AdapterSetup&>) {
                return adapting::created_by<Object>([&] { return function(setup); });
            } else {
                return adapting::created_by<Object>([&] { return function(); });
            }
        };
        return *this;
    }

    /// Frees a handle: `function(object)`.
    Adapter& destroy(auto function) { return keep(recipe_.destroy, function); }

    /// Is called on each new object: `function(object, setup)`, `function(object, rate, max_frames)` or
    /// `function(object, rate)`. Several may be given, and are called in turn.
    Adapter& prepare(auto function) {
        using Function = decltype(function)&;
        return keep(recipe_.preparations.emplace_back(),
                    [function](Object& object, const AdapterSetup& setup) mutable {
                        if constexpr (std::invocable<Function, Object&, const AdapterSetup&>) {
                            adapting::call(function, object, setup);
                        } else if constexpr (std::invocable<Function, Object&, double, int>) {
                            adapting::call(function, object, setup.rate, setup.max_frames);
                        } else {
                            adapting::call(function, object, setup.rate);
                        }
                    });
    }

    /// Makes the object forget what it has heard: `function(object)`. Parameters are set before and after it.
    /// Without this, the class's own `reset()` is used, which is also called on each new object. If there is
    /// none, a reset makes a new object.
    Adapter& reset(auto function) {
        recipe_.starts_with_reset = false;
        return keep(recipe_.reset, function);
    }

    /// `save(object)` returns a string with all that the object keeps beside its parameters, and
    /// `restore(object, string)` takes it back. The node gets the field `state`, which names such a file.
    Adapter& state(auto save, auto restore) {
        return keep(recipe_.save, save).keep(recipe_.restore, restore);
    }

    // Buses

    /// The channels of each input and of the output. Without this, the unit takes as many as arrive.
    Adapter& channels(std::size_t count) { return channels(count, count); }
    /// With 0 channels in, the unit is a source or an instrument.
    Adapter& channels(std::size_t in, std::size_t out) {
        recipe_.channels = {in, out};
        return *this;
    }

    /// Names an effect's inputs, as in `{"near", "far"}`. One may have its own channels: `{"far", {2}}`.
    Adapter& inputs(std::initializer_list<BusDescription> buses) {
        recipe_.description.inputs = buses;
        return *this;
    }

    /// Takes MIDI: `function(object, bytes)` gets each whole message, just before the frame that it is due
    /// at.
    Adapter& midi(auto function) { return keep(recipe_.midi, function); }

    // Settings

    /// Adds a parameter. `set` is `function(object, value)`, or a pointer to a data member. It is called
    /// before the first audio, and whenever the value changes. During a ramp, that is before every frame.
    Adapter& parameter(std::string name, double fallback, Range range, auto set) {
        Field field{.name = std::move(name),
                    .help = "A parameter",
                    .fallback = adapting::spell(fallback),
                    .range = range};
        if constexpr (std::is_member_object_pointer_v<decltype(set)>) {
            using Member = std::remove_reference_t<decltype(std::declval<Object&>().*set)>;
            field.kind = std::is_floating_point_v<Member> ? FieldKind::number : FieldKind::integer;
        }
        return parameter(std::move(field), set);
    }

    /// The same for any kind of field. A choice's value is its place among the choices.
    Adapter& parameter(Field field, auto set) {
        field.automatable = true;
        recipe_.description.fields.push_back(std::move(field));
        return keep(recipe_.setters.emplace_back(), [set](Object& object, double value) mutable {
            if constexpr (std::is_member_object_pointer_v<decltype(set)>) {
                object.*set = static_cast<std::remove_reference_t<decltype(object.*set)>>(value);
            } else {
                adapting::call(set, object, value);
            }
        });
    }

    /// Adds a field that cannot change, for `create` and `prepare` to read from `AdapterSetup::settings`.
    Adapter& setting(Field field) {
        field.automatable = false;
        recipe_.description.fields.push_back(std::move(field));
        return *this;
    }

    // What it declares. Each is a value, or a function of an object that is prepared and has its parameters.

    /// The delay in output frames. That of a `frame_size` is added to it. A function is asked again
    /// on the render thread whenever a parameter has changed, so it must not allocate or lock.
    Adapter& latency(auto frames) { return declare(recipe_.latency, frames); }
    /// For how many output frames it sounds on after that. Without this, it may ring on for any time.
    Adapter& tail(auto frames) { return declare(recipe_.tail, frames); }
    /// A converter's `Priming`, whose trailing frames are the input that it takes before it gives the output
    /// for a frame. Without this, those are measured.
    Adapter& priming(auto declared) { return declare(recipe_.priming, declared); }

    // The sound. In each, `io` is a `Planar` or an `Interleaved` block.

    /// An effect, a source or an instrument. The function has one of these forms:
    ///
    /// - `(object, io)`;
    /// - `(object, in, out, frames)` or `(object, samples, frames)`, with planar or interleaved pointers;
    /// - `(object, sample)` or `(object)`, which returns a sample. Each channel then has its own object.
    Adapter& process(auto function) { return sound(adapting::Kind::effect, function); }

    /// Gives `process` exactly this many frames in every call. Collecting them adds as much latency.
    Adapter& frame_size(FrameCount frames) {
        recipe_.frame_size = Duration{frames};
        return *this;
    }
    /// The same as a time, which is rounded to the nearest frame.
    Adapter& frame_size(std::chrono::microseconds time) {
        recipe_.frame_size = Duration::seconds(time.count(), std::micro::den);
        return *this;
    }

    /// A rate converter that is given input. `function(object, io)` writes up to `io.room` frames, and
    /// returns its `Progress`. It is called again while it leaves input or fills the room. The node gets the
    /// field `sample_rate`, for its output.
    Adapter& resample(auto function) { return sound(adapting::Kind::pushed_converter, function); }

    /// A rate converter that reads its input from the `Source`. `function(object, io)` writes `io.frames`
    /// frames, and may return how many it wrote.
    Adapter& resample_by_pull(auto function) { return sound(adapting::Kind::pulling_converter, function); }

    /// A unit that changes the duration, with a function as for `resample`. It works through its whole input
    /// when the engine starts, and its output is as long as what it has made.
    Adapter& stretch(auto function) { return sound(adapting::Kind::stretcher, function); }

    /// For `resample` and `stretch`: gets out what the object still holds when the input ends. Either
    /// `function(object)` tells it of the end, after which the usual function collects the output, or
    /// `function(object, io)` does both. Collecting goes on until a call makes nothing. Without this, the
    /// object is given silence.
    Adapter& flush(auto function) {
        if constexpr (std::invocable<decltype(function)&, Object&>) {
            return keep(recipe_.end_input, function);
        } else {
            recipe_.flush = adapting::block_function<Object>(function);
            return *this;
        }
    }
    /// The same, for a usual function that learns of the end from `io.is_flush`.
    Adapter& flush() {
        return flush([](Object& /*object*/) {});
    }

private:
    template <typename Result, typename... Arguments>
    Adapter& keep(std::function<Result(void*, Arguments...)>& place, auto function) {
        place = [function](void* object, Arguments... arguments) mutable {
            return static_cast<Result>(
                adapting::call(function, adapting::object_at<Object>(object), arguments...));
        };
        return *this;
    }

    template <typename Result>
    Adapter& declare(std::function<Result(void*)>& place, auto declared) {
        if constexpr (std::invocable<decltype(declared)&, Object&>) {
            return keep(place, declared);
        } else {
            return keep(place, [declared](Object& /*object*/) { return declared; });
        }
    }

    Adapter& sound(adapting::Kind kind, auto function) {
        recipe_.kind = kind;
        recipe_.process = adapting::block_function<Object>(function);
        return *this;
    }

    adapting::Recipe recipe_;
};

} // namespace tapline
