#pragma once

#include <cstdint>

namespace tapline::clap {

/// The registered or non-registered parameter that a MIDI channel's controllers select and set.
struct NumberedParameter {
    /// The numbers of those controllers.
    static constexpr std::uint8_t coarse_data = 6;
    static constexpr std::uint8_t fine_data = 38;
    static constexpr std::uint8_t unregistered_index = 98;
    static constexpr std::uint8_t unregistered_bank = 99;
    static constexpr std::uint8_t registered_index = 100;
    static constexpr std::uint8_t registered_bank = 101;

    static bool uses(std::uint8_t controller) noexcept {
        return controller == coarse_data || controller == fine_data ||
               (controller >= unregistered_index && controller <= registered_bank);
    }

    /// Follows a controller that it `uses`, and returns whether that has set a parameter.
    bool follow(std::uint8_t controller, std::uint8_t value) noexcept {
        if (controller >= unregistered_index) {
            is_registered = controller >= registered_index;
            (controller == registered_bank || controller == unregistered_bank ? bank : index) = value;
            return false;
        }
        coarse = controller == coarse_data ? value : coarse;
        fine = controller == fine_data ? value : 0;
        return bank != none || index != none;
    }

    bool is_bend_range() const noexcept { return is_registered && bank == 0 && index == 0; }

    static constexpr std::uint8_t none = 127;

    bool is_registered = true;
    std::uint8_t bank = none;
    std::uint8_t index = none;
    std::uint8_t coarse = 0;
    std::uint8_t fine = 0;
};

} // namespace tapline::clap
