// What code that was written or built against the first release relies on in `Unit`.

#include "support/support.hpp"

#include <cstring>

namespace tapline::test {
namespace {

/// Makes the hooks public, as a test's own subclass might.
struct Exposed : Unit {
    using Unit::cue_count;
    using Unit::is_quiet;
    using Unit::on_configure;
    using Unit::on_cue;
    using Unit::on_input_bus_added;
    using Unit::on_midi;
    using Unit::on_prepare;
    using Unit::on_profile;
    using Unit::on_release;
    using Unit::on_render;
    using Unit::on_reset;
    using Unit::on_restore;
    using Unit::on_rewind;
    using Unit::on_save;
    using Unit::process;
};

/// In the Itanium ABI, a pointer to a virtual function begins with its offset in the virtual table.
std::size_t slot_of(auto function) {
    std::size_t offset = 0;
    std::memcpy(&offset, &function, sizeof offset);
    return offset / sizeof(void*);
}

TEST(ReleasedUnit, KeepsTheLayoutThatModulesWereBuiltFor) {
    EXPECT_EQ(sizeof(Unit), 2 * sizeof(void*));
    const std::vector slots{slot_of(&Exposed::own_rate),
                            slot_of(&Exposed::latency),
                            slot_of(&Exposed::tail),
                            slot_of(&Exposed::extent),
                            slot_of(&Exposed::priming),
                            slot_of(&Exposed::least_delay),
                            slot_of(&Exposed::compensates_latency),
                            slot_of(&Exposed::own_midi_bytes),
                            slot_of(&Exposed::is_lossy),
                            slot_of(&Exposed::warning),
                            slot_of(&Exposed::on_configure),
                            slot_of(&Exposed::on_input_bus_added),
                            slot_of(&Exposed::on_prepare),
                            slot_of(&Exposed::on_release),
                            slot_of(&Exposed::on_save),
                            slot_of(&Exposed::on_restore),
                            slot_of(&Exposed::cue_count),
                            slot_of(&Exposed::on_render),
                            slot_of(&Exposed::is_quiet),
                            slot_of(&Exposed::on_midi),
                            slot_of(&Exposed::on_profile),
                            slot_of(&Exposed::on_cue),
                            slot_of(&Exposed::on_reset),
                            slot_of(&Exposed::on_rewind)};
    // The destructor has the first two slots.
    for (std::size_t expected = 2; const std::size_t slot : slots) {
        EXPECT_EQ(slot, expected++);
    }
}

TEST(ReleasedUnit, HostCallsAreStillMembersOfUnit) {
    void (Unit::* const set)(ParameterId, double) = &Unit::set_value;
    ParameterId (Unit::* const find)(std::string_view) const = &Unit::parameter_id;
    const std::unique_ptr<Unit> gain = make_unit("gain");
    const ParameterId id = std::invoke(find, gain, "gain");
    std::invoke(set, gain, id, 0.25);
    EXPECT_EQ(std::invoke(&Unit::value, gain, id), 0.25);
}

} // namespace
} // namespace tapline::test
