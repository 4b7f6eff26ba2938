#include "report/browser.hpp"

#include <sys/stat.h>

#include <thread>

namespace tapline::test {

Browser::Browser() {
    ::mkfifo((folder_ / "to").c_str(), 0600);
    ::mkfifo((folder_ / "from").c_str(), 0600);
    process_.emplace(
        folder_.path(),
        std::vector<std::string>{
            "sh", "-c",
            "exec chromium --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --mute-audio "
            "--no-first-run --disable-background-networking --disable-component-update "
            "'--host-resolver-rules=MAP * ~NOTFOUND' --user-data-dir=profile --window-size=1280,900 "
            "--remote-debugging-pipe 3<to 4>from"},
        std::vector{"HOME=" + folder_.path().string(), std::string{"DBUS_SESSION_BUS_ADDRESS=disabled:"}});
    to_.open(folder_ / "to");
    from_.open(folder_ / "from");
    const nlohmann::json target = call("Target.createTarget", {{"url", "about:blank"}}).at("targetId");
    session_ = call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}}).at("sessionId");
    call("Runtime.enable");
    call("Log.enable");
    call("Emulation.setFocusEmulationEnabled", {{"enabled", true}});
}

Browser::~Browser() {
    // It quits when its pipe closes.
    to_.close();
    for (int tries = 0; tries < 500 && process_->is_running(); ++tries) {
        std::this_thread::sleep_for(std::chrono::milliseconds{10});
    }
}

nlohmann::json Browser::call(const std::string& method, const nlohmann::json& parameters) {
    nlohmann::json request{{"id", ++calls_}, {"method", method}, {"params", parameters}};
    if (!session_.empty()) {
        request["sessionId"] = session_;
    }
    to_ << request.dump() << '\0' << std::flush;
    for (std::string text; std::getline(from_, text, '\0');) {
        const nlohmann::json message = nlohmann::json::parse(text);
        if (message.value("id", 0) == calls_) {
            return message.value("result", message);
        }
        if (const std::string event = message.value("method", "");
            event == "Runtime.exceptionThrown" || event == "Runtime.consoleAPICalled" ||
            (event == "Log.entryAdded" && message["params"]["entry"]["level"] == "error")) {
            complaints.push_back(text);
        }
    }
    throw std::runtime_error("Chromium has gone: " + process_->wait().err);
}

void Browser::open(const std::filesystem::path& file) {
    call("Page.navigate", {{"url", "file://" + file.string()}});
    EXPECT_TRUE(await("location.protocol === 'file:' && document.readyState === 'complete'"));
}

nlohmann::json Browser::evaluate(const std::string& expression) {
    const nlohmann::json answer = call(
        "Runtime.evaluate",
        {{"expression", expression}, {"returnByValue", true}, {"awaitPromise", true}, {"userGesture", true}});
    EXPECT_FALSE(answer.contains("exceptionDetails")) << expression << "\n" << answer;
    return answer.value("/result/value"_json_pointer, nlohmann::json());
}

bool Browser::await(const std::string& expression) {
    return comes_true([&] { return evaluate("Boolean(" + expression + ")") == true; });
}

void Browser::press(const std::string& key) {
    call("Input.dispatchKeyEvent", {{"type", "keyDown"}, {"key", key}, {"text", key.size() == 1 ? key : ""}});
    call("Input.dispatchKeyEvent", {{"type", "keyUp"}, {"key", key}});
}

} // namespace tapline::test
