#include "expect/judgement.hpp"

#include "golden/failure_kinds.hpp"

namespace tapline::harness {

Judgement judgement_of(std::optional<Shortfall> shortfall, std::string tap, std::string node) {
    if (!shortfall) {
        return {};
    }
    return {.failure = Failure{.kind = failure_kind::expectation.name,
                               .tap = std::move(tap),
                               .node = std::move(node),
                               .frame = shortfall->frame,
                               .message = std::move(shortfall->words),
                               .diagnosis = std::move(shortfall->diagnosis),
                               .is_unchecked = shortfall->is_unchecked}};
}

} // namespace tapline::harness
