#include "hosts/values/parameter_text.hpp"

#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <cstdio>

namespace tapline::test {
namespace {

using testing::HasSubstr;

std::string printed(const char* format, double number) {
    std::array<char, 64> text{};
    std::ignore = std::snprintf(text.data(), text.size(), format, number); // NOLINT(*-vararg)
    return text.data();
}

/// A plugin with one parameter, whose conversions a test chooses.
class TextPlugin final : public Plugin {
public:
    std::optional<std::string> text_of(std::size_t /*index*/, double value) override {
        return show ? std::optional{show(value)} : std::nullopt;
    }
    std::optional<double> value_of(std::size_t /*index*/, const std::string& text) override {
        return read ? std::optional{read(std::strtod(text.c_str(), nullptr))} : std::nullopt;
    }

    void set(std::size_t /*index*/, double /*value*/) override {}
    bool arrange(const BusLayout& /*layout*/) override { return true; }
    void activate(PluginPorts /*ports*/) override {}
    void deactivate() noexcept override {}
    double value(std::size_t /*index*/) override { return 0; }
    std::string save() override { return {}; }
    void restore(const std::string& /*state*/) override {}
    double latency() noexcept override { return 0; }
    void reset() noexcept override {}
    bool process(const PluginBlock& /*block*/, const MidiSink& /*send*/) noexcept override { return true; }

    std::function<std::string(double)> show;
    /// It gets the number at the start of the text, or 0, as careless plugins do.
    std::function<double(double)> read;
};

class WrittenValues : public testing::Test {
protected:
    double convert(const std::string& written) {
        const Field field = field_of(parameter);
        return ParameterText(plugin, 0, field, parameter.traits).convert(written);
    }

    std::string doubt(const std::string& written) {
        const Field field = field_of(parameter);
        return ParameterText(plugin, 0, field, parameter.traits).doubt(written);
    }

    std::string refusal(const std::string& written) {
        try {
            return "taken as " + std::to_string(convert(written));
        } catch (const Error& error) {
            return error.what();
        }
    }

    TextPlugin plugin;
    PluginParameter parameter{.name = "p"};
};

TEST_F(WrittenValues, APluginThatMisreadsItsOwnTextIsSearched) {
    const auto hertz = [](double share) { return 20 * std::pow(1000, share); };
    plugin.show = [&](double share) {
        return hertz(share) < 1000 ? printed("%.1f Hz", hertz(share))
                                   : printed("%.2f kHz", hertz(share) / 1000);
    };
    plugin.read = [](double number) { return std::log(number / 20) / std::log(1000); };
    EXPECT_NEAR(hertz(convert("1.5kHz")), 1500, 0.1);
    EXPECT_NEAR(hertz(convert("2500 Hz")), 2500, 0.1);
    EXPECT_NEAR(hertz(convert("0.44kHz")), 440, 0.01);
    EXPECT_THAT(refusal("30kHz"), HasSubstr("it shows 20.0 Hz to 20.00 kHz"));
    EXPECT_THAT(refusal("100ms"), HasSubstr("shows no such value"));
}

TEST_F(WrittenValues, AUnitThatThePluginDoesNotShowIsNamedAsTheFault) {
    parameter = {.name = "p", .minimum = 1, .maximum = 1000};
    plugin.show = [](double value) { return printed("%.0f", value); };
    plugin.read = [](double number) { return number; };
    EXPECT_THAT(refusal("150ms"), HasSubstr("it shows 1 to 1000, with no unit, so leave yours out"));
    EXPECT_EQ(convert("150"), 150);
}

TEST_F(WrittenValues, ANumberInThePluginsOwnUnitIsKeptToTheLastBit) {
    parameter = {.name = "p", .unit = "ms", .minimum = 0, .maximum = 300};
    EXPECT_EQ(convert("0.25s"), 250);
    plugin.show = [](double value) { return value == 0 ? "Off" : printed("%.0f", value); };
    plugin.read = [](double number) { return static_cast<float>(number / 300) * 300.0; };
    EXPECT_EQ(convert("33.3ms"), 33.3);
    EXPECT_EQ(convert("0ms"), 0);
    EXPECT_EQ(convert("off"), 0);
    EXPECT_EQ(doubt("33.3"), "");
    EXPECT_THAT(refusal("301ms"), HasSubstr("shows no such value"));
}

TEST_F(WrittenValues, LabelsMustBeExactAndNumbersMustBeSteps) {
    parameter.stepped = true;
    parameter.traits.steps = 3;
    plugin.show = [](double share) {
        return std::array{"M7", "m7", "2x", "4x"}.at(static_cast<std::size_t>(std::lround(share * 3)));
    };
    plugin.read = [](double /*number*/) { return 0; };
    EXPECT_EQ(convert("M7"), 0);
    EXPECT_EQ(convert("m7"), 1.0 / 3);
    EXPECT_EQ(convert("{text: 4X}"), 1);
    EXPECT_EQ(convert("{normalized: 0.6}"), 2.0 / 3);
    for (const char* wrong : {"3x", "2.4x", "M8", "0.5", "{text: }"}) {
        EXPECT_THAT(refusal(wrong), HasSubstr("'p' cannot be")) << wrong;
    }
}

TEST_F(WrittenValues, ABareNumberThatIsTheLabelOfAnotherChoiceIsDoubted) {
    parameter = {
        .name = "p", .maximum = 3, .stepped = true, .labels = {{"0", 0}, {"2", 1}, {"4", 2}, {"8", 3}}};
    EXPECT_EQ(convert("2"), 2);
    EXPECT_THAT(doubt("2"), HasSubstr(R"(write `{text: "2"}`)"));
    EXPECT_EQ(convert("{text: 2}"), 1);
    EXPECT_EQ(doubt("0"), "");
}

TEST_F(WrittenValues, AUnitThatThePluginDoesNotStateIsNotGuessed) {
    parameter = {.name = "p", .unit = " ", .minimum = 0, .maximum = 4};
    EXPECT_THAT(refusal("2Hz"), HasSubstr("states no unit"));
    EXPECT_THAT(refusal("0dB"), HasSubstr("a number from 0 to 4"));
    EXPECT_THAT(refusal("2ms"), HasSubstr("a number from 0 to 4"));
    parameter.alias = "Attack (ms)";
    EXPECT_EQ(convert("2ms"), 2);
    parameter.minimum = -48;
    EXPECT_EQ(convert("-6 dB"), -6);
    EXPECT_THAT(refusal("-49dB"), HasSubstr("a number from -48 to 4"));
}

} // namespace
} // namespace tapline::test
