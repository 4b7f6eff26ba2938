#include "analysis/statistics.hpp"
#include "history/review.hpp"
#include "perf/synthetic.hpp"
#include "support/support.hpp"

namespace tapline::test {

using namespace harness;

namespace {

/// Returns each step's state and commit.
std::vector<std::string> verdicts_on(const History& history, const TrackChoice& choice = {}) {
    const std::vector<Track> tracks = tracks_of(history, choice);
    std::vector<std::string> verdicts;
    for (const Review& one : review(tracks, history.acknowledgements, 0.05)) {
        for (const Change& change : one.changes) {
            verdicts.push_back(fmt::format("{} {}", to_string(change.state), one.commit(change.step.at).id));
        }
    }
    return verdicts;
}

History quiet_history(std::initializer_list<std::pair<std::size_t, double>> stretches) {
    std::vector<double> times = levels(stretches);
    for (std::size_t run = 0; run < times.size(); run += 2) {
        times[run] *= 1.004;
    }
    return history_of({{"a", times}});
}

std::vector<std::size_t> regressions_in(const History& history) {
    const std::vector<Track> tracks = tracks_of(history, {});
    const std::vector<Review> reviews = review(tracks, {}, 0.05);
    std::vector<std::size_t> places;
    for (const Alert& alert : alerts_of(reviews, Change::State::regression)) {
        places.push_back(alert.change->step.at);
    }
    return places;
}

TEST(Steps, ATenthThatHasStoodForFiveCommitsIsFoundWithinOneOfItsPlace) {
    std::mt19937_64 bits(1);
    for (const std::size_t before : {45U, 95U, 295U}) {
        int found = 0;
        for (int trial = 0; trial < 3000; ++trial) {
            const auto places = regressions_in(
                history_of({{"a", noisy(levels({{before, 100}, {5, 110}}), bits, 0.03, 0.02)}}));
            found += places.size() == 1 && places[0] + 1 >= before && places[0] <= before + 1 ? 1 : 0;
        }
        EXPECT_GE(found, 2850) << before;
        RecordProperty(fmt::format("found_of_3000_after_{}", before), found);
    }
}

TEST(Steps, AHundredFlatBenchmarksSeldomAlarm) {
    std::mt19937_64 bits(2);
    for (const std::size_t commits : {50U, 100U}) {
        int alarms = 0;
        for (int trial = 0; trial < 400; ++trial) {
            std::map<std::string, std::vector<double>> flat;
            for (int benchmark = 0; benchmark < 100; ++benchmark) {
                flat[std::to_string(benchmark)] = noisy(levels({{commits, 100}}), bits, 0.03, 0.02);
            }
            alarms += regressions_in(history_of(flat)).empty() ? 0 : 1;
        }
        EXPECT_LT(alarms, 20) << commits;
        RecordProperty(fmt::format("alarms_of_400_over_{}", commits), alarms);
    }
}

/// Returns how many of 400 histories alarm, each of which has 50 runs with 1% noise and then these times.
int alarms_after_calm(const std::vector<double>& times, double noise, std::mt19937_64& bits) {
    int alarms = 0;
    for (int trial = 0; trial < 400; ++trial) {
        std::vector<double> all = noisy(levels({{50, 100}}), bits, 0.01);
        std::ranges::copy(noisy(times, bits, noise), std::back_inserter(all));
        alarms += regressions_in(history_of({{"a", all}})).empty() ? 0 : 1;
    }
    return alarms;
}

TEST(Steps, ASlowdownAlarmsThoughItsRunsScatterMoreThanBefore) {
    std::mt19937_64 bits(4);
    for (const std::size_t commits : {4U, 6U, 12U}) {
        const int alarms = alarms_after_calm(levels({{commits, 200}}), 0.1, bits);
        EXPECT_GE(alarms, 392) << commits;
        RecordProperty(fmt::format("found_of_400_after_{}", commits), alarms);
    }
    std::vector<double> times = levels({{14, 100}});
    times.insert(times.end(), {890, 1020, 660, 680, 1060, 700});
    EXPECT_THAT(regressions_in(history_of({{"a", times}})), ElementsAre(14));
}

TEST(Steps, ASteadyClimbAlarms) {
    std::mt19937_64 bits(5);
    EXPECT_GE(alarms_after_calm({105, 110, 116, 122, 128, 134, 141, 148}, 0.01, bits), 392);
}

TEST(Steps, AMachineThatTurnsRestlessSeldomAlarms) {
    std::mt19937_64 bits(6);
    for (const std::size_t commits : {6U, 12U, 30U}) {
        const int alarms = alarms_after_calm(levels({{commits, 100}}), 0.1, bits);
        EXPECT_LT(alarms, 20) << commits;
        RecordProperty(fmt::format("alarms_of_400_after_{}", commits), alarms);
    }
}

TEST(Steps, LevelsAndNoiseAreMeasuredThroughOutliers) {
    std::mt19937_64 bits(3);
    const Trend trend = find_trend(noisy(levels({{500, 100}, {500, 130}}), bits, 0.03, 0.05));
    ASSERT_EQ(trend.steps.size(), 1);
    EXPECT_NEAR(trend.steps[0].before, 100, 0.5);
    EXPECT_NEAR(trend.steps[0].after, 130, 0.6);
    EXPECT_NEAR(trend.noise, 0.03, 0.002);
    EXPECT_GT(trend.steps[0].confidence, 0.999);
}

TEST(Steps, OnlyASlowdownThatStandsIsARegression) {
    const auto verdicts = [](std::initializer_list<std::pair<std::size_t, double>> stretches) {
        return verdicts_on(quiet_history(stretches));
    };
    EXPECT_THAT(verdicts({{1, 100}}), IsEmpty());
    EXPECT_THAT(verdicts({{20, 100}, {1, 500}}), IsEmpty());
    EXPECT_THAT(verdicts({{1, 20}, {10, 100}, {1, 500}, {10, 100}}), IsEmpty());
    EXPECT_THAT(verdicts({{20, 100}, {3, 150}}), ElementsAre("unconfirmed c0020"));
    EXPECT_THAT(verdicts({{20, 100}, {4, 150}}), ElementsAre("regression c0020"));
    EXPECT_THAT(verdicts({{3, 100}, {4, 150}}), ElementsAre("regression c0003"));
    EXPECT_THAT(verdicts({{20, 100}, {500, 150}}), ElementsAre("regression c0020"));
    EXPECT_THAT(verdicts({{20, 100}, {20, 70}}), ElementsAre("improvement c0020"));
    EXPECT_THAT(verdicts({{20, 100}, {20, 103}}), ElementsAre("small c0020"));
    EXPECT_THAT(verdicts({{20, 100}, {20, 103}, {20, 106}}),
                ElementsAre("regression c0020", "regression c0040"));
    EXPECT_THAT(verdicts({{20, 100}, {9, 150}, {9, 101}}),
                ElementsAre("recovered c0020", "improvement c0029"));
    EXPECT_THAT(verdicts({{20, 100}, {9, 400}, {9, 130}}),
                ElementsAre("regression c0020", "improvement c0029"));
    EXPECT_THAT(verdicts({{20, 100}, {5, 80}, {9, 100}}),
                ElementsAre("improvement c0020", "recovered c0025"));
    EXPECT_THAT(verdicts({{20, 100}, {20, 80}, {9, 100}}),
                ElementsAre("improvement c0020", "regression c0040"));
    EXPECT_THAT(verdicts_on(history_of({{"exact", levels({{9, 100}, {5, 110}})}})),
                ElementsAre("regression c0009"));
}

TEST(Steps, ADisturbedRunBesideAStepBelongsToTheNearerLevel) {
    for (const double disturbance : {0.7, 0.9, 1.1, 1.5, 2.5}) {
        for (const std::size_t run : {13U, 14U}) {
            for (const auto& [after, verdict] :
                 {std::pair{1000, "regression c0014"}, {10, "improvement c0014"}}) {
                std::vector<double> times = levels({{14, 100}, {6, after}});
                times[run] *= disturbance;
                EXPECT_THAT(verdicts_on(history_of({{"a", times}})), ElementsAre(verdict))
                    << "run " << run << " times " << disturbance;
            }
        }
    }
}

TEST(Steps, ASlowMachineIsNoSlowCommit) {
    History history = quiet_history({{20, 100}, {10, 150}});
    for (std::size_t commit = 0; commit < 30; ++commit) {
        history.runs[commit].benchmarks["a"].calibration = commit < 20 ? 10 : 15;
    }
    EXPECT_THAT(verdicts_on(history), IsEmpty());

    history = quiet_history({{20, 100}, {10, 150}});
    for (std::size_t commit = 20; commit < 30; ++commit) {
        history.runs[commit].machine = "slower";
    }
    EXPECT_THAT(verdicts_on(history), IsEmpty());
}

TEST(Steps, CommitsAreInTheOrderOfTheirDatesAndRerunsCountOnce) {
    History history = quiet_history({{20, 100}, {6, 150}});
    for (std::size_t commit = 0; commit < 26; ++commit) {
        history.runs[commit].commit.date = fmt::format("2026-01-{:02}T00:00:00Z", commit + 1);
    }
    std::ranges::shuffle(history.runs, std::mt19937_64(1));
    EXPECT_THAT(verdicts_on(history), ElementsAre("regression c0020"));

    history = quiet_history({{20, 100}, {6, 150}});
    for (std::size_t commit = 20; commit < 26; ++commit) {
        history.runs[commit].commit.id = "again";
    }
    EXPECT_THAT(verdicts_on(history), IsEmpty());
}

TEST(Steps, ASideBranchIsHeldToTheTrunkAndNeverTheOtherWay) {
    History history = quiet_history({{20, 100}, {5, 150}, {2, 100}});
    for (std::size_t commit = 20; commit < 25; ++commit) {
        history.runs[commit].branch = "idea";
    }
    EXPECT_THAT(verdicts_on(history), IsEmpty());
    EXPECT_THAT(verdicts_on(history, {.branch = "idea"}), ElementsAre("regression c0020"));
    history.runs.resize(25);
    EXPECT_THAT(verdicts_on(history), ElementsAre("regression c0020"));
}

TEST(Steps, AnAcknowledgementCoversOneStepUpToItsSize) {
    const auto verdicts = [](History history, const std::string& machine = "box") {
        history.acknowledgements = {{.commit = "c0020", .machine = machine, .benchmark = "a", .ratio = 1.2}};
        return verdicts_on(history);
    };
    EXPECT_THAT(verdicts(quiet_history({{21, 100}, {9, 120}})), ElementsAre("acknowledged c0021"));
    EXPECT_THAT(verdicts(quiet_history({{20, 100}, {9, 120}}), "other"), ElementsAre("regression c0020"));
    EXPECT_THAT(verdicts(quiet_history({{20, 100}, {9, 160}})), ElementsAre("regression c0020"));
    EXPECT_THAT(verdicts(quiet_history({{20, 100}, {9, 120}, {9, 140}})),
                ElementsAre("acknowledged c0020", "regression c0029"));
}

TEST(Steps, ABenchmarkThatIsGoneStopsAlarming) {
    const std::vector<double> slowed = levels({{20, 100}, {5, 150}});
    EXPECT_THAT(regressions_in(history_of({{"gone", slowed}, {"kept", levels({{34, 1}})}})), ElementsAre(20));
    EXPECT_THAT(regressions_in(history_of({{"gone", slowed}, {"kept", levels({{35, 1}})}})), IsEmpty());
}

TEST(Steps, ANightlyBenchmarkIsNotGone) {
    History history =
        history_of({{"nightly", levels({{400, 100}, {99, 150}})}, {"often", levels({{499, 1}})}});
    for (std::size_t commit = 0; commit < history.runs.size(); ++commit) {
        history.runs[commit].benchmarks.erase(commit % 20 == 0 ? "" : "nightly");
    }
    EXPECT_THAT(regressions_in(history), ElementsAre(20));
}

TEST(Statistics, TheIntervalFollowsWilcoxonsTable) {
    // With ten values, the two-sided 5% critical value is 8: the ninth midpoint from each end.
    const Estimate ten = centre_of(std::vector<double>{1, 2, 4, 8, 16, 32, 64, 128, 256, 512});
    EXPECT_EQ(ten.low, 6);
    EXPECT_EQ(ten.high, 257);
    const Estimate six = centre_of(std::vector<double>{3, 1, 2, 5, 4, 6});
    EXPECT_EQ(std::tie(six.low, six.value, six.high), std::tuple(1, 3.5, 6));
    EXPECT_DOUBLE_EQ(percentile({40, 10, 20, 30}, 0.9), 37);
    EXPECT_DOUBLE_EQ(standard_deviation(std::vector<double>{2, 4, 6}), 2);
}

} // namespace
} // namespace tapline::test
