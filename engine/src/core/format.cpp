#include <tapline/core/error.hpp>
#include <tapline/core/format.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/core.h>

namespace tapline {

std::string to_string(const Format& format) {
    return fmt::format("{} Hz, {}", format.rate.hz(), counted(format.channels, "channel"));
}

void require_valid(const Format& format) {
    if (format.rate.hz() < SampleRate::lowest || format.rate.hz() > SampleRate::highest ||
        format.channels < 1 || format.channels > max_channels) {
        throw Error(ErrorCode::invalid_format,
                    fmt::format("the format {} is not supported; use {} to {} Hz and 1 to {} channels",
                                to_string(format), SampleRate::lowest, SampleRate::highest, max_channels));
    }
}

} // namespace tapline
