// What code that was written against the first release relies on in `Unit`.

#include "support/support.hpp"

namespace tapline::test {
namespace {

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
