#include "platform/calendar.hpp"

namespace tapline::platform {

std::string utc_text(std::time_t time) {
    std::tm parts{};
    std::string text(32, '\0');
    text.resize(
        ::gmtime_r(&time, &parts) == nullptr ? 0 : std::strftime(text.data(), text.size(), "%FT%TZ", &parts));
    return text;
}

std::optional<std::time_t> parse_time(const std::string& text, const char* format) noexcept {
    std::tm parts{};
    if (const char* rest = ::strptime(text.c_str(), format, &parts); rest == nullptr || *rest != '\0') {
        return std::nullopt;
    }
    const std::tm written = parts;
    const std::time_t time = ::timegm(&parts) - written.tm_gmtoff;
    // `timegm` turns a day that does not exist, such as the 31st of February, into one of the next month.
    return parts.tm_mday == written.tm_mday ? std::optional{time} : std::nullopt;
}

} // namespace tapline::platform
