#include "perf/synthetic.hpp"
#include "report/browser.hpp"
#include "workspace.hpp"

namespace tapline::test {
namespace {

using Dashboard = Workspace;

TEST_F(Dashboard, ListsZoomsBlamesAndComparesWithNoError) {
    const std::string markup = "</script><img src=x onerror=alert(1)>?#";
    std::mt19937_64 bits(1);
    History history = history_of({{"calm", noisy(levels({{200, 5e4}}), bits, 0.01)},
                                  {"slowed", levels({{150, 1e6}, {50, 1.5e6}})},
                                  {markup, levels({{180, 900}, {20, 720}})},
                                  {"gone", {7}}});
    for (RecordedRun& run : history.runs) {
        Timing& slowed = run.benchmarks["slowed"];
        slowed.nodes = {{"tone", 6e5}, {"<b>filter", slowed.time - 6e5}};
        run.commit.title = markup;
    }
    write("h.jsonl", lines_of(history));
    ASSERT_EQ(tapline({"history", "dashboard", "--db", "h.jsonl", "--out", "site", "--commit-url",
                       "https://example.org/c/{commit}"})
                  .status,
              0);
    const auto texts = [](const std::string& selector) {
        return "[...document.querySelectorAll('" + selector +
               "')].map(one => one.textContent.replace(/\\s/g, ' '))";
    };
    Browser browser;
    browser.open(path("site/index.html"));
    EXPECT_EQ(browser.evaluate(texts("h2")), Json({"1 regression stands"}));
    EXPECT_EQ(browser.evaluate(
                  "[...document.querySelectorAll('nav .spark')].map(spark => spark.nextSibling.textContent)"),
              Json({"slowed", markup, "calm", "gone"}));
    EXPECT_EQ(browser.evaluate("document.querySelector('section a[href^=https]').href"),
              "https://example.org/c/c0150");

    browser.evaluate("document.querySelector('section a').click()");
    ASSERT_TRUE(
        browser.await("document.getElementById('nodes') && document.getElementById('readout').textContent"));
    EXPECT_EQ(browser.evaluate(texts("#nodes .bad:not(svg)")), Json({"<b>filter", "+125.0%"}));
    EXPECT_THAT(browser.evaluate(texts("#readout"))[0].get<std::string>(), StartsWith("1.5 ms at c0150"));
    browser.evaluate("document.querySelector('.chart').focus()");
    for (const char* key :
         {"+", "+", "+", "+", "+", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft"}) {
        browser.press(key);
    }
    EXPECT_THAT(browser.evaluate(texts("#readout"))[0].get<std::string>(), StartsWith("1 ms at c0145"));

    browser.evaluate("document.querySelector('a[href^=\"#compare?\"]').click()");
    ASSERT_TRUE(browser.await("document.getElementById('comparison')"));
    EXPECT_EQ(browser.evaluate(texts("#comparison tr:nth-child(2) td")),
              Json({"slowed", "1 ms", "1.5 ms", "+50.0%", "a step lies between"}));
    browser.evaluate("(to => { to.selectedIndex = 0; to.dispatchEvent(new Event('change')); })"
                     "(document.querySelectorAll('select')[2])");
    EXPECT_EQ(browser.evaluate(texts("#comparison td:nth-child(4)")).at(1), "−20.0%");

    for (const char* name : {"slowed", "<img", "calm", "gone"}) {
        browser.press("j");
        EXPECT_TRUE(browser.await("document.querySelector('h2').textContent.includes('" + std::string{name} +
                                  "') && document.getElementById('readout').textContent"));
        EXPECT_EQ(browser.evaluate("document.querySelectorAll('img, b').length"), 0);
    }
    EXPECT_THAT(browser.complaints, IsEmpty());
}

} // namespace
} // namespace tapline::test
