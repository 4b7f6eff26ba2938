// A queue's properties and their listeners.

#include "queue/queue_core.hpp"

#include <ranges>

namespace tapline {

using enum QueueResult;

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
    case Property::is_running: value = state == RunState::stopped ? 0U : 1U; break;
    case Property::device_rate: value = device_format().rate.as_double(); break;
    case Property::device_channels: value = static_cast<std::uint32_t>(device_format().channels); break;
    case Property::largest_packet: value = largest_packet; break;
    case Property::stream_format: value = stream; break;
    case Property::levels: value = meter->levels(); break;
    case Property::levels_in_decibels: value = meter->decibels(); break;
    case Property::leading_frames: value = leading_frames; break;
    default: return invalid_property;
    }
    return ok;
}

QueueResult QueueCore::write(QueueProperty property, const PropertyValue& value) {
    if (property == QueueProperty::level_metering) {
        meter = std::get<std::uint32_t>(value) == 0 ? std::nullopt
                                                    : std::optional{LevelMeter(stream.format.channels)};
        return ok;
    }
    if (state != RunState::stopped) {
        return invalid_run_state;
    }
    if (const auto* name = std::get_if<std::string>(&value)) {
        const auto found = std::ranges::find(host_->devices, *name, &QueueDevice::name);
        if (found == host_->devices.end()) {
            return invalid_device;
        }
        device = &*found;
    } else if (const auto* layout = std::get_if<ChannelLayout>(&value)) {
        if (channel_count(*layout) != 0 && channel_count(*layout) != stream.format.channels) {
            return invalid_property_value;
        }
        stream.format.layout = *layout;
    } else if (const auto* bytes = std::get_if<std::vector<std::byte>>(&value)) {
        return accept_cookie(*bytes);
    } else if (plays_) {
        decode_buffer_frames = std::get<std::uint32_t>(value);
    } else {
        return invalid_queue_type;
    }
    pending_restart = SampleTime::immediately();
    return ok;
}

QueueResult QueueCore::get(QueueProperty property, PropertyValue& value) {
    return with_lock([&] { return read(property, value); });
}

QueueResult QueueCore::set(QueueProperty property, const PropertyValue& value) {
    return with_lock([&] {
        PropertyValue old;
        if (property > QueueProperty::decode_buffer_frames) {
            return read(property, old) == invalid_property ? invalid_property : permissions;
        }
        read(property, old);
        const QueueResult result =
            old.index() == value.index() ? write(property, value) : invalid_property_size;
        if (result == ok) {
            announce(property);
        }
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
