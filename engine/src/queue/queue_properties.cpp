// A queue's properties and their listeners.

#include "queue/queue_core.hpp"

#include <ranges>

namespace tapline {

using enum QueueResult;

namespace {

bool is_writable(QueueProperty property) {
    return property <= QueueProperty::decode_buffer_frames || property == QueueProperty::channel_order ||
           property == QueueProperty::offline_channel_order;
}

} // namespace

QueueResult QueueCore::read(QueueProperty property, PropertyValue& value) const {
    using Property = QueueProperty;
    const bool of_device = property == Property::device_rate || property == Property::device_channels;
    if (of_device && device == nullptr) {
        return invalid_device;
    }
    if ((property == Property::levels || property == Property::levels_in_decibels) && !meter) {
        return invalid_property_value;
    }
    switch (property) {
    case Property::current_device: value = device == nullptr ? "" : device->name; break;
    case Property::magic_cookie: value = cookie; break;
    case Property::channel_layout: value = stream.format.speakers(); break;
    case Property::level_metering: value = meter ? 1U : 0U; break;
    case Property::decode_buffer_frames: value = decode_buffer_frames; break;
    case Property::is_running: value = static_cast<std::uint32_t>(begun_); break;
    case Property::device_rate: value = device_format().rate.as_double(); break;
    case Property::device_channels: value = static_cast<std::uint32_t>(device_format().channels); break;
    case Property::largest_packet: value = largest_packet; break;
    case Property::stream_format: value = stream; break;
    case Property::levels: value = meter->levels(); break;
    case Property::levels_in_decibels: value = meter->decibels(); break;
    case Property::leading_frames: value = leading_frames; break;
    case Property::channel_order: value = names_of(order.speakers); break;
    case Property::offline_channel_order: value = names_of(offline_order.speakers); break;
    default: return invalid_property;
    }
    return ok;
}

std::optional<PropertyValue> QueueCore::value_of(QueueProperty property) const {
    PropertyValue value;
    return read(property, value) == ok ? std::optional{std::move(value)} : std::nullopt;
}

QueueResult QueueCore::write(QueueProperty property, const PropertyValue& value) {
    if (property == QueueProperty::level_metering) {
        if (std::get<std::uint32_t>(value) == 0) {
            meter.reset();
        } else if (!meter) {
            meter.emplace(stream.format.channels);
        }
        return ok;
    }
    if (state != RunState::stopped) {
        return invalid_run_state;
    }
    switch (property) {
    case QueueProperty::current_device: {
        const auto found =
            std::ranges::find(host_->devices, std::get<std::string>(value), &QueueDevice::name);
        if (found == host_->devices.end()) {
            return invalid_device;
        }
        device = &*found;
        return ok;
    }
    case QueueProperty::magic_cookie: try { accept_cookie(std::get<std::vector<std::byte>>(value));
        } catch (const std::exception&) {
            return invalid_property_value;
        }
        return ok;
    case QueueProperty::decode_buffer_frames:
        if (!plays_) {
            return invalid_queue_type;
        }
        decode_buffer_frames = std::get<std::uint32_t>(value);
        return ok;
    default: return write_channels(property, value);
    }
}

QueueResult QueueCore::write_channels(QueueProperty property, const PropertyValue& value) {
    const bool of_output = property == QueueProperty::offline_channel_order;
    if (of_output && !offline) {
        return plays_ ? invalid_offline_mode : invalid_queue_type;
    }
    Format& format = of_output ? offline->format : stream.format;
    std::optional<ChannelOrder> given;
    if (const auto* names = std::get_if<std::string>(&value)) {
        given = ChannelOrder::named(*names, format.channels);
    } else if (const auto layout = std::get<ChannelLayout>(value);
               layout <= ChannelLayout::discrete || channel_count(layout) == format.channels) {
        given = ChannelOrder::of({format.rate, format.channels, layout});
    }
    if (!given) {
        return invalid_property_value;
    }
    format.layout = given->layout();
    (of_output ? offline_order : order) = std::move(*given);
    return ok;
}

QueueResult QueueCore::get(QueueProperty property, PropertyValue& value) {
    return with_lock([&] { return read(property, value); });
}

QueueResult QueueCore::set(QueueProperty property, const PropertyValue& value) {
    return with_lock([&] {
        PropertyValue old;
        if (!is_writable(property)) {
            return read(property, old) == invalid_property ? invalid_property : permissions;
        }
        read(property, old);
        const QueueResult result =
            old.index() == value.index() ? write(property, value) : invalid_property_size;
        announce_changes();
        return result;
    });
}

QueueResult QueueCore::size_of(QueueProperty property, std::size_t& bytes) {
    PropertyValue value;
    const QueueResult result = get(property, value);
    const auto measure = []<typename Type>(const Type& held) {
        if constexpr (std::ranges::range<Type>) {
            return std::span{held}.size_bytes();
        } else {
            return sizeof(Type);
        }
    };
    bytes = result == ok ? std::visit(measure, value) : 0;
    return result;
}

QueueResult QueueCore::add_listener(QueueProperty property, Listener listener, Token* token) {
    return with_lock([&] {
        if (PropertyValue value; !listener || read(property, value) == invalid_property) {
            return listener ? invalid_property : bad_argument;
        }
        announced_.try_emplace(property, value_of(property));
        listeners_[++last_token_] = {property, std::move(listener)};
        if (token != nullptr) {
            *token = last_token_;
        }
        return ok;
    });
}

QueueResult QueueCore::remove_listener(Token token) {
    return with_lock([&] { return listeners_.erase(token) == 1 ? ok : bad_argument; });
}

void QueueCore::announce_changes() {
    // A queue that is handing its buffers back is between two states, and announces once it is done.
    if (clearing_) {
        return;
    }
    for (auto& [property, known] : announced_) {
        if (std::optional<PropertyValue> value = value_of(property); value != known) {
            known = std::move(value);
            announce(property);
        }
    }
}

void QueueCore::announce(QueueProperty property) {
    // This goes through a copy, since a listener may add or remove others.
    for (const auto& entry : std::map(listeners_)) {
        if (entry.second.first == property) {
            call([this, entry, property] {
                if (listeners_.contains(entry.first)) {
                    entry.second.second(*this, property);
                }
            });
        }
    }
}

} // namespace tapline
