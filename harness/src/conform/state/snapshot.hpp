#pragma once

#include "conform/check.hpp"

namespace tapline::harness {

/// A take of a plugin, with its state and parameters on either side of it.
struct Snapshot {
    Take take;
    std::string data_before;
    std::string data_after;
    /// The values that the host gave the parameters.
    std::vector<double> first_values;
    std::vector<double> last_values;
    /// The values that the plugin reports at the end, of which any may be NaN.
    std::vector<double> reported;

    /// Whether the plugin has moved a parameter that the host has left alone, as it would a meter.
    bool has_drifted(const Field& field, std::size_t index) const;
};

Snapshot take_snapshot(const CheckContext& context);

/// Saves the state at the end of the scenario, and renders a new instance that is given it. The snapshot is
/// empty if there is no state.
Snapshot round_trip(const CheckContext& context);

/// Returns the verdict on an unusual use of a plugin's state, unless a plain `round_trip` fails as well. That
/// is the finding of `state`.
Verdict blame_state_stress(const CheckContext& context, Verdict verdict);

/// A plugin's state in a file, for as long as this object lives.
class StateFile {
public:
    explicit StateFile(const std::string& data);

    /// The node's fields that give a plugin this state.
    Settings fields() const;

private:
    ScratchFolder folder_;
};

} // namespace tapline::harness
