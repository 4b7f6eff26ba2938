#pragma once

#include "hosts/code_library.hpp"
#include "isolation/child.hpp"
#include "isolation/plugin_calls.hpp"
#include "isolation/protocol.hpp"
#include "isolation/unit_mirror.hpp"

#include <tapline/hosts/module.hpp>

#include <algorithm>
#include <deque>
#include <mutex>

namespace tapline {

/// Requests to a child, and their replies.
class Conversation {
public:
    Conversation(const Isolation& isolation, std::span<const platform::SanitizerRuntime> sanitizers)
        : child(isolation, sanitizers), has_sanitizers(!sanitizers.empty()) {
        ask(nullptr, Request::greet, std::string_view{TAPLINE_MODULE_ABI}, child.folder(),
            isolation.heap_fill, static_cast<bool>(isolation.on_render), isolation.modules);
        child.share_memory();
    }

    /// Leaves the result in `wire`. Throws the child's error.
    template <typename... Arguments>
    void ask(const UnitMirror* listener, Request request, const Arguments&... arguments) {
        wire.begin();
        wire.put(request, arguments...);
        finish(listener, request);
    }

    /// Sends `wire`, and passes on to `listener` what its unit sent meanwhile.
    void finish(const UnitMirror* listener, Request request) {
        // Another thread may make a request while calls are sent ahead, whose replies come first.
        while (early_replies_.size() < sent_ahead_) {
            Wire reply;
            child.collect(reply, false);
            early_replies_.push_back(std::move(reply));
        }
        child.exchange(wire, is_quick(request));
        read_reply(listener);
    }

    /// Sends `wire`, for which the child must have room, and leaves its reply for `finish_sent`.
    void send_ahead() {
        child.send_ahead(wire);
        ++sent_ahead_;
    }
    /// How many such replies are still to be taken.
    std::size_t sent_ahead() const { return sent_ahead_; }
    /// Does the rest of `finish` for the oldest of them.
    void finish_sent(const UnitMirror& listener) {
        take_sent();
        read_reply(&listener);
    }
    /// Throws all of them away. A crash among them is no error, since nobody wanted that call.
    void drop_sent() noexcept {
        child.set_dropping(true);
        while (sent_ahead_ > 0) {
            try {
                take_sent();
            } catch (const std::exception&) { // NOLINT(bugprone-empty-catch): the next request will throw it.
            }
        }
        child.set_dropping(false);
    }

    Child child;
    bool has_sanitizers;
    Wire wire;
    /// State may be saved and restored while another thread renders.
    std::mutex mutex;

private:
    void take_sent() {
        --sent_ahead_;
        if (early_replies_.empty()) {
            // While more is owed, sleeping lets the replies gather.
            child.collect(wire, sent_ahead_ == 0);
        } else {
            wire = std::move(early_replies_.front());
            early_replies_.pop_front();
        }
    }

    void read_reply(const UnitMirror* listener) {
        for (auto reply = wire.take<Reply>(); reply != Reply::done; reply = wire.take<Reply>()) {
            if (reply == Reply::needs_sanitizers) {
                throw SanitizersMissing("its process lacks a sanitizer's runtime",
                                        wire.take<std::vector<platform::SanitizerRuntime>>());
            }
            if (reply == Reply::error || listener == nullptr) {
                const auto [code, message, field] =
                    wire.take<std::tuple<ErrorCode, std::string, std::string>>();
                const bool may_have_said_more =
                    code == ErrorCode::unit_failed || code == ErrorCode::load_failed;
                throw Error(code, message + (may_have_said_more ? child.last_words() : ""), field);
            }
            pass_on(reply, *listener);
        }
    }

    void pass_on(Reply reply, const UnitMirror& stand_in) {
        if (reply == Reply::midi) {
            stand_in.relay(take_midi(wire));
        } else if (reply == Reply::midi_to_answer) {
            const MidiStatus status = stand_in.relay(take_midi(wire));
            wire.begin();
            wire.put(status);
            child.exchange(wire, true);
        } else if (reply == Reply::latency) {
            stand_in.relay(wire.take<LatencyHistory::Change>());
        } else if (reply == Reply::profile) {
            const auto [cable, change] = wire.take<std::pair<std::uint8_t, ProfileSwitch>>();
            stand_in.relay(cable, change);
        } else {
            Notice notice;
            wire.get(notice.at, notice.kind);
            details_.clear();
            for (auto left = wire.take<std::size_t>(); left > 0; --left) {
                Notice::Detail& detail = details_.emplace_back();
                wire.get(detail.key, detail.value);
            }
            notice.details = details_;
            stand_in.relay(notice);
        }
    }

    std::size_t sent_ahead_ = 0;
    std::deque<Wire> early_replies_;
    std::vector<Notice::Detail> details_ = std::vector<Notice::Detail>(16);
};

/// Starts a child and makes its first request. Only the child can tell which libraries that loads, so it is
/// started again if those need a sanitizer.
std::unique_ptr<Conversation> start_conversation(const Isolation& isolation, Request request,
                                                 const auto&... arguments) {
    for (std::vector<platform::SanitizerRuntime> sanitizers; true;) {
        try {
            auto conversation = std::make_unique<Conversation>(isolation, sanitizers);
            conversation->ask(nullptr, request, arguments...);
            return conversation;
        } catch (const SanitizersMissing& missing) {
            const platform::SanitizerRuntime& first = missing.runtimes.at(0);
            if (std::ranges::count(sanitizers, first.library, &platform::SanitizerRuntime::library) > 0) {
                throw Error(ErrorCode::load_failed, "it was built with a sanitizer, whose " + first.library +
                                                        " cannot be loaded; install the package " +
                                                        first.package);
            }
            // AddressSanitizer must come first, also if only a later module needs it.
            const bool is_address = first.library.find("asan") != std::string::npos;
            sanitizers.insert(is_address ? sanitizers.begin() : sanitizers.end(), missing.runtimes.begin(),
                              missing.runtimes.end());
        }
    }
}

} // namespace tapline
