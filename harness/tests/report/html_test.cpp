#include "report/browser.hpp"
#include "workspace.hpp"

#include <pugixml.hpp>

namespace tapline::test {
namespace {

class HtmlReport : public Workspace {
protected:
    /// One scenario passes, one is three frames late, and one has markup for a name.
    void SetUp() override {
        const std::string body = "tapline: 1\nduration: 1s\nnodes: {hiss: {type: noise, amplitude: 0.5}, "
                                 "NAME: {type: delay, time: 0}}\n"
                                 "connect: [hiss -> NAME -> output]\ntaps: {dry: hiss, wet: output}\n";
        for (const auto& [file, node] :
             {std::pair{"fine", "late"}, {"moved", "late"}, {markup, "<b onclick=x>&amp;</b>"}}) {
            write("scenarios/" + std::string{file} + ".yaml", body);
            edit("scenarios/" + std::string{file} + ".yaml", "NAME", node);
            edit("scenarios/" + std::string{file} + ".yaml", "NAME", node);
        }
        edit("scenarios/" + std::string{markup} + ".yaml", "duration",
             "tags: ['</script><script>throw 1</script>']\nduration");
        ASSERT_EQ(tapline({"update"}).status, 0);
        edit("scenarios/moved.yaml", "time: 0", "time: 3");
        edit("scenarios/" + std::string{markup} + ".yaml", "0.5", "0.25");
        ASSERT_EQ(tapline({"run", "--html", "report", "--junit", "report.xml"}).status, 1);
    }

    static constexpr const char* markup = "z<img src=x onerror=alert(1)><!--<script>";
    static constexpr const char* listed =
        "[...document.querySelectorAll('nav a:not([hidden])')].map(row => row.childNodes[1].textContent)";
    static constexpr const char* readout = "document.getElementById('readout').textContent";
};

TEST_F(HtmlReport, OpensFiltersZoomsAndPlaysByKeyboardWithNoError) {
    // It needs nothing beside its own folder.
    std::filesystem::remove_all(path("tapline-failures"));
    Browser browser;
    browser.open(path("report/index.html"));
    EXPECT_EQ(browser.evaluate(listed), Json({"moved", markup, "fine"}));
    ASSERT_TRUE(browser.await("document.querySelector('.waves') && " + std::string{readout}));
    EXPECT_EQ(browser.evaluate("document.querySelector('.lead').textContent"), "wet: 3 frames late");
    EXPECT_EQ(
        browser.evaluate("[...document.querySelectorAll('.blamed title')].map(title => title.textContent)"),
        Json({"late"}));
    EXPECT_THAT(browser.evaluate(readout).get<std::string>(), HasSubstr("Frames 0 to 47999"));

    browser.evaluate("document.querySelector('.waves').focus()");
    for (int times = 0; times < 14; ++times) {
        browser.press("+");
    }
    const std::string words = browser.evaluate(readout);
    EXPECT_THAT(words, AllOf(HasSubstr("Frames 0 to 7."), HasSubstr("At frame 0 "), HasSubstr("actual 0,")));
    EXPECT_FLOAT_EQ(std::stof(words.substr(words.find("golden ") + 7)),
                    read_audio(path("golden/moved/wet.wav"))[0][0]);

    browser.press("p");
    ASSERT_TRUE(browser.await("report.player.context && report.player.context.currentTime > 0.2"));
    browser.evaluate("window.playing = report.player.context; window.probe = new AnalyserNode(playing); "
                     "report.player.gains[2].connect(probe); 0");
    const std::string difference_is_heard =
        "(heard => (probe.getFloatTimeDomainData(heard), heard.some(sample => Math.abs(sample) > 0.1)))(new "
        "Float32Array(512))";
    EXPECT_EQ(browser.evaluate(difference_is_heard), false);
    browser.press("3");
    EXPECT_TRUE(browser.await(difference_is_heard));
    EXPECT_EQ(browser.evaluate("playing === report.player.context && playing.state"), "running");

    browser.press("/");
    for (const char* key : {"q", "u", "i", "e", "t"}) {
        browser.press(key);
    }
    EXPECT_EQ(browser.evaluate(listed), Json({markup}));
    browser.press("ArrowDown");
    EXPECT_TRUE(browser.await("document.querySelector('.blamed title') && "
                              "document.querySelector('h2').textContent.includes('<img')"));
    EXPECT_EQ(browser.evaluate("document.querySelectorAll('img, b').length"), 0);
    browser.evaluate(
        "report.search.value = ''; report.filters.find(filter => filter.status === 'passed').toggle.click()");
    EXPECT_EQ(browser.evaluate(listed), Json({"fine"}));

    const std::string ground = "getComputedStyle(document.body).backgroundColor";
    const Json light = browser.evaluate(ground);
    browser.call("Emulation.setEmulatedMedia",
                 {{"features", {{{"name", "prefers-color-scheme"}, {"value", "dark"}}}}});
    EXPECT_NE(browser.evaluate(ground), light);
    // A 3 kHz sine at 48 kHz lies in bin 32 of 512.
    EXPECT_NEAR(browser
                    .evaluate("spectrumAt(new Float32Array(512).map((zero, i) => Math.sin(i * Math.PI / 8) / "
                              "2), 0, 512)[32]")
                    .get<double>(),
                0.5, 1e-5);
    EXPECT_THAT(browser.complaints, IsEmpty());
}

TEST_F(HtmlReport, DrawsTheCauseAndFoldsTheTablesThatMatch) {
    scenario("duration: 1s\nnodes: {hiss: {type: noise, amplitude: 0.5}, tone: {type: biquad, mode: lowpass, "
             "frequency: 2kHz}}\nconnect: [hiss -> tone -> output]\n");
    ASSERT_EQ(tapline({"update", "scenarios/a.yaml"}).status, 0);
    edit("scenarios/a.yaml", "2kHz", "1kHz");
    ASSERT_EQ(tapline({"run", "scenarios/a.yaml", "--html", "report"}).status, 1);
    Browser browser;
    browser.open(path("report/index.html"));
    ASSERT_TRUE(browser.await("document.querySelector('.plots')"));
    EXPECT_EQ(
        browser.evaluate(
            "[...document.querySelectorAll('.plots svg')].map(plot => plot.getAttribute('aria-label'))"),
        Json({"The two spectra: level (dB) against frequency (Hz)",
              "Their ratio: gain (dB) against frequency (Hz)"}));
    // Far above both cutoffs, a lowpass of two poles that is an octave lower is 12 dB quieter.
    EXPECT_NEAR(browser
                    .evaluate("new Promise(take => document.body.append(awaiting(0, details => "
                              "(take(details.pictures[0].plots[1].curves[0]"
                              ".points.find(([hz]) => hz > 8000)[1]), []))))")
                    .get<double>(),
                -12.1, 0.2);
    EXPECT_EQ(browser.evaluate("[...document.querySelectorAll('details')].map(table => table.open)"),
              Json({false, false}));
    EXPECT_THAT(browser.complaints, IsEmpty());
}

TEST_F(HtmlReport, NamesStayTextInJunitAndAnotherPageIsNeverOverwritten) {
    pugi::xml_document report;
    ASSERT_TRUE(report.load_file(path("report.xml").c_str()));
    EXPECT_STREQ(report.select_node("//testcase[3]").node().attribute("name").value(), markup);
    EXPECT_TRUE(exists("report/data/2.js"));
    ASSERT_EQ(tapline({"run", "--filter", "fine", "--html", "report"}).status, 0);
    EXPECT_FALSE(exists("report/data/2.js"));
    write("site/index.html", "mine");
    EXPECT_EQ(tapline({"run", "--html", "site"}).status, 2);
    EXPECT_EQ(read("site/index.html"), "mine");
}

} // namespace
} // namespace tapline::test
