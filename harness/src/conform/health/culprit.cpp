// A stack is read from the inside, and the first function that is either the author's or one of the
// framework's services decides. Any other function, such as `AudioBuffer::setSize`, acts for its caller.
//
// A tail call, inlining or stripping can hide the author's function. The locks that are held then stand in
// for it, because JUCE's wrappers hold one recursive mutex around `processBlock`, and others around
// listeners.

#include "conform/health/culprit.hpp"

#include <algorithm>
#include <mutex>

namespace tapline::harness {
namespace {

using platform::StackFrame;
using Names = std::initializer_list<std::string_view>;

bool begins_with_any(std::string_view text, Names names) {
    return std::ranges::any_of(names, [&](std::string_view name) { return text.starts_with(name); });
}

bool mentions_any(std::string_view text, Names names) {
    return std::ranges::any_of(
        names, [&](std::string_view name) { return text.find(name) != std::string_view::npos; });
}

/// Debug information may give an inlined function without its scope, so the file counts too.
std::string source_name(const StackFrame& frame) {
    return frame.file.substr(frame.file.rfind('/') + 1);
}

bool is_juce(const StackFrame& frame) {
    return source_name(frame).starts_with("juce_") ||
           begins_with_any(frame.function(), {"juce::", "Steinberg::", "lv2_descriptor::",
                                              "ClapJuceWrapper::", "clap::helpers::"});
}

/// The author's class is in DPF's namespace too, so the namespace says nothing.
bool is_dpf(const StackFrame& frame) {
    const std::string function = frame.function();
    return begins_with_any(source_name(frame), {"DistrhoPluginLV2.", "DistrhoPluginVST3.",
                                                "DistrhoPluginCLAP.", "DistrhoPluginInternal."}) ||
           mentions_any(function, {"::PluginLv2::", "::PluginVst3::", "::PluginCLAP::", "::PluginExporter::",
                                   "DISTRHO::dpf_", "DISTRHO::lv2_", "DISTRHO::clap_",
                                   "DISTRHO::String::", "DISTRHO::Plugin::"});
}

bool is_dpf_print(const StackFrame& frame) {
    return begins_with_any(frame.function(), {"d_stdout", "d_stderr", "d_safe_", "d_custom_safe_"});
}

/// Whether the function is a service of the framework that is expected to make this call.
bool accounts_for(const StackFrame& frame, const UnsafeCall& call) {
    if (is_dpf(frame)) {
        return mentions_any(frame.function(), {"updateState", "updateInternalState"});
    }
    // JUCE 8 keeps a vector of the loops that are running over a list of listeners.
    if (frame.function().starts_with("std::vector::") &&
        mentions_any(frame.signature, {"std::vector<juce::ListenerList<"})) {
        return true;
    }
    if (!is_juce(frame)) {
        return false;
    }
    const std::string name = frame.function() + ' ' + source_name(frame);
    // Those that call the author's listeners account only for their locks. The rest may be a listener's tail
    // call.
    return mentions_any(name,
                        {"setLatencySamples", "updateHostDisplay", "JuceVST3EditController",
                         "triggerAsyncUpdate", "postMessage", "MessageBase::post", "isThisTheMessageThread",
                         "Synthesiser", "MPEInstrument", "MidiKeyboardState"}) ||
           (call.recursive_mutex != 0 &&
            mentions_any(name, {"NotifyingHost", "sendValueChangedMessageToListeners", "ChangeGesture",
                                "ParameterAdapter"}));
}

/// Link-time optimisation can inline `setLatencySamples` into the author's function. Its lock is still known,
/// since it comes straight after the wrapper's in `AudioProcessor`.
bool locks_processor_listeners(const UnsafeCall& call) {
    return !call.held_mutexes.empty() &&
           call.recursive_mutex == call.held_mutexes.front() + sizeof(std::recursive_mutex);
}

/// JUCE locks, writes to its message queue, and allocates either before `processBlock` or under a further
/// lock.
Culprit culprit_in_stripped_juce(const UnsafeCall& call) {
    const bool uses_heap = begins_with_any(call.function, {"malloc", "calloc", "realloc", "free"});
    const bool is_like_juce = call.function == "pthread_mutex_lock" || call.function == "write" ||
                              (uses_heap && call.held_mutexes.size() != 1);
    return is_like_juce ? Culprit::unknown : Culprit::plugin;
}

} // namespace

Culprit culprit_of(const UnsafeCall& call, std::span<const StackFrame> frames, bool uses_juce) {
    if (uses_juce && locks_processor_listeners(call)) {
        return Culprit::framework;
    }
    bool is_stripped = false;
    for (const StackFrame& frame : frames) {
        if (accounts_for(frame, call)) {
            return Culprit::framework;
        }
        // Another library acts for its caller.
        if (frame.address.library != frames.back().address.library) {
            continue;
        }
        if (frame.signature.empty()) {
            is_stripped = true;
        } else if (!frame.is_standard() && !is_juce(frame) && !is_dpf(frame) && !is_dpf_print(frame)) {
            return Culprit::plugin;
        }
    }
    if (!uses_juce) {
        // DPF's wrappers only ever print.
        return !is_stripped && std::ranges::any_of(frames, is_dpf_print) ? Culprit::framework
                                                                         : Culprit::plugin;
    }
    if (is_stripped) {
        return culprit_in_stripped_juce(call);
    }
    return call.recursive_mutex != 0 || call.held_mutexes.empty() ? Culprit::framework : Culprit::plugin;
}

} // namespace tapline::harness
