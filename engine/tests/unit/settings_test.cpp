#include "support/support.hpp"

#include <cmath>

namespace tapline::test {
namespace {

Value read(FieldKind kind, const Value& value) {
    return checked_value({.name = "x", .kind = kind}, value);
}

std::string refusal(FieldKind kind, const Value& value) {
    return message_from([&] { read(kind, value); });
}

FrameCount frames(const char* text) {
    return std::get<Duration>(read(FieldKind::time, text)).frames(cd_rate);
}

TEST(Values, TimesAreExactDecimals) {
    EXPECT_EQ(frames("0.7s"), 30870);
    EXPECT_EQ(frames("3090s"), 136269000);
    EXPECT_EQ(frames("5ms"), 221);
    EXPECT_EQ(frames("200us"), 9);
    EXPECT_EQ(frames("200 \u00B5s"), 9);
    EXPECT_EQ(frames("4800"), 4800);
    EXPECT_EQ(frames("4800frames"), 4800);
    EXPECT_EQ(frames("1e3"), 1000);
    EXPECT_EQ(frames("010"), 10);
    EXPECT_EQ(frames(".5 S"), 22050);
    EXPECT_EQ(frames("0ms"), 0);
}

TEST(Values, BadTimesAreToldHowToMend) {
    EXPECT_THAT(refusal(FieldKind::time, "0.5"), HasSubstr("write 0.5s"));
    EXPECT_THAT(refusal(FieldKind::time, "-1s"), HasSubstr("never negative"));
    EXPECT_THAT(refusal(FieldKind::time, "2 hours"), HasSubstr("250ms"));
    EXPECT_THAT(refusal(FieldKind::time, "0,5s"), HasSubstr("decimal point"));
    EXPECT_THAT(refusal(FieldKind::time, "1e99999999999s"), HasSubstr("the longest time"));
    EXPECT_THAT(refusal(FieldKind::time, "1e-30s"), HasSubstr("digits"));
    EXPECT_THAT(refusal(FieldKind::time, Duration{-1}), HasSubstr("it takes 0 to"));
}

TEST(Values, LevelsAreLinearOrDecibels) {
    EXPECT_EQ(read(FieldKind::level, "0.5"), Value{0.5});
    EXPECT_EQ(read(FieldKind::level, 2), Value{2.0});
    EXPECT_EQ(read(FieldKind::level, "-inf dB"), Value{0.0});
    EXPECT_NEAR(std::get<double>(read(FieldKind::level, "-6dB")), std::pow(10, -0.3), 1e-15);
    EXPECT_EQ(read(FieldKind::level, "\u22126 db"), read(FieldKind::level, "-6dB"));
}

TEST(Values, NumbersThatNoSampleCanHoldAreRefused) {
    for (const char* text : {"nan", ".inf", "1e39", "1e999", "9999dB", "", "1.2.3", "0x10"}) {
        EXPECT_THAT(refusal(FieldKind::level, text), HasSubstr("it takes a level")) << text;
    }
    EXPECT_THAT(refusal(FieldKind::number, double{NAN}), HasSubstr("it takes a number"));
}

TEST(Values, RatesAreWholeHertz) {
    EXPECT_EQ(read(FieldKind::rate, "44.1 kHz"), Value{44100});
    EXPECT_EQ(read(FieldKind::frequency, "1.001kHz"), Value{1001.0});
    EXPECT_THAT(refusal(FieldKind::rate, "44.1"), HasSubstr("write 44100 or 44.1kHz"));
    EXPECT_THAT(refusal(FieldKind::rate, "44100.5"), HasSubstr("a whole rate"));
    EXPECT_THAT(refusal(FieldKind::rate, "768001"), HasSubstr("1000 to 768000"));
}

TEST(Settings, AreCheckedAgainstTheDescription) {
    EXPECT_THAT(message_from([] { make_unit("sinus"); }), HasSubstr("did you mean 'sine'?"));
    EXPECT_EQ(code_from([] { make_unit("sine"); }), ErrorCode::missing_field);
    EXPECT_THAT(message_from([] { make_unit("gain", {{"gian", 1}}); }), HasSubstr("did you mean 'gain'?"));
    EXPECT_THAT(message_from([] { make_unit("biquad", {{"frequency", 1}, {"mode", "lopass"}}); }),
                HasSubstr("did you mean 'lowpass'?"));
    EXPECT_EQ(error_from([] { make_unit("biquad", {{"frequency", 1}, {"q", 0}}); }).field(), "q");
}

TEST(Registry, RefusesATypeTwice) {
    Registry registry = builtin_units();
    EXPECT_EQ(code_from([&] { registry.add({.type = "gain"}, nullptr); }), ErrorCode::duplicate_name);
}

} // namespace
} // namespace tapline::test
