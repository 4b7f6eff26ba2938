#include "conform/check.hpp"

#include "conform/watching.hpp"

namespace tapline::harness {

Verdict judge(const ConformanceCheck& check, const CheckContext& context) {
    if (check.intercepts_c_library && !can_watch_calls) {
        return Verdict::hindered(Hindrance::unwatched,
                                 "this build of Tapline has a sanitizer, and so cannot watch the C library");
    }
    try {
        if (context.is_always_bypassed()) {
            return Verdict::hindered(Hindrance::never_run, "it is bypassed throughout");
        }
        return check.judge(context);
    } catch (const Error& error) {
        return {Grade::failed, error.what(), error.frame()};
    }
}

} // namespace tapline::harness
