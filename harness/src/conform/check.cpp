#include "conform/check.hpp"

#include "conform/watching.hpp"

namespace tapline::harness {

Verdict failing_on_error(const std::function<Verdict()>& trial) {
    try {
        return trial();
    } catch (const Error& error) {
        return {Grade::failed, error.what(), error.frame()};
    }
}

Verdict judge(const ConformanceCheck& check, const CheckContext& context) {
    if (check.intercepts_c_library && !can_watch_calls) {
        return Verdict::hindered(Hindrance::unwatched,
                                 "this build of Tapline has a sanitizer, and so cannot watch the C library");
    }
    return failing_on_error([&] {
        return context.is_always_bypassed()
                   ? Verdict::hindered(Hindrance::never_run, "it is bypassed throughout")
                   : check.judge(context);
    });
}

} // namespace tapline::harness
