using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Experiments;

public sealed class JournalTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string JournalPath => folder.PathOf(StoredExperiment.JournalName);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_crash_at_any_byte_of_the_last_line_loses_only_that_line()
    {
        Write(Point(0));
        var whole = new FileInfo(JournalPath).Length;
        Write(Point(1));
        var bytes = File.ReadAllBytes(JournalPath);

        for (var length = (int)whole; length < bytes.Length; length += 7)
        {
            File.WriteAllBytes(JournalPath, bytes[..length]);
            Write(Point(2));
            Assert.Equal([Point(0), Point(2)], StoredExperiment.Read(folder.Root)!.Entries);
        }
    }

    [Theory]
    [InlineData("green", "1", "link.power_budget_w=1", "had 'power_budget_w: 2' where this one has 'power_budget_w: 1'")]
    [InlineData("green", "2", "name=simulator", "other options: --seed 1")]
    [InlineData("sweep", "1", "name=simulator", "begun by `noma green`")]
    public void Another_experiment_may_not_resume_it(string kind, string seed, string assignment, string reason)
    {
        Write(Point(0));
        var other = JournalHeader.For(kind, ProfileFile.Read("simulator", assignment), "--seed", seed);

        Assert.Contains(reason, Assert.Throws<InputException>(() => Journal.Open(folder.Root, other)).Message);
    }

    [Fact]
    public void A_crash_just_after_the_header_does_not_lose_the_profile()
    {
        Write(Point(0));
        var path = folder.PathOf("resolved-profile.yaml");
        var written = File.ReadAllText(path);
        File.Delete(path);

        Write(Point(1));

        Assert.Equal(written, File.ReadAllText(path));
    }

    [Fact]
    public void A_journal_whose_profile_lacks_newer_keys_is_resumed()
    {
        Write(Point(0));
        var older = File.ReadAllText(JournalPath).Replace(@"  sitting: 1\n", "", StringComparison.Ordinal);
        Assert.NotEqual(older, File.ReadAllText(JournalPath));
        File.WriteAllText(JournalPath, older);

        Write(Point(1));

        Assert.Equal([Point(0), Point(1)], StoredExperiment.Read(folder.Root)!.Entries);
    }

    [Fact]
    public async Task Each_sitting_of_a_simulated_bench_meets_other_channels()
    {
        var first = await FirstRateAsync();

        Assert.NotEqual(first, await FirstRateAsync());

        async Task<double> FirstRateAsync()
        {
            using var journal = Open();
            var runner = new JournalledRun(journal).Continuing(ProfileFile.Read("simulator"));
            var cycle = await runner.RunAsync(loop => loop.RunCycleAsync(default).AsTask(), default);
            return cycle!.Beams!.SumRateBitsPerSecond;
        }
    }

    [Fact]
    public void A_finished_result_is_never_overwritten()
    {
        using (var journal = Open())
        {
            journal.Finish(new ExperimentResult { Simulated = true, Headline = "Done." });
        }

        Assert.Contains("finished", Assert.Throws<InputException>(Open).Message);
        Assert.Equal("Done.", StoredExperiment.Read(folder.Root)!.Result<ExperimentResult>().Headline);
    }

    [Fact]
    public void A_file_of_the_user_is_never_overwritten()
    {
        using (var journal = Open())
        {
            folder.Write("profile.yaml", "mine");
            Assert.Throws<InputException>(() => journal.Publish("profile.yaml", "ours"));
        }

        Assert.Contains("already holds profile.yaml", Assert.Throws<InputException>(Open).Message);
        Assert.Equal("mine", File.ReadAllText(folder.PathOf("profile.yaml")));
    }

    [Fact]
    public void A_folder_has_one_writer_but_can_be_read_meanwhile()
    {
        using var journal = Open();
        journal.Add(Point(0));

        Assert.Contains("in use", Assert.Throws<InputException>(Open).Message);
        Assert.Single(StoredExperiment.Read(folder.Root)!.Entries);
    }

    [Theory]
    [InlineData("\"format\":1", "\"format\":2", "has format 2")]
    [InlineData("\"entry\":\"point\"", "\"entry\":\"dot\"", "journal.jsonl:2 is damaged")]
    [InlineData("\"stage\":\"curve\"", "\"stage\":null", "journal.jsonl:2 is damaged")]
    public void A_journal_that_cannot_be_trusted_is_refused_untouched(string from, string to, string reason)
    {
        Write(Point(0));
        var changed = File.ReadAllText(JournalPath).Replace(from, to, StringComparison.Ordinal);
        File.WriteAllText(JournalPath, changed);

        Assert.Contains(reason, Assert.Throws<InputException>(Open).Message);
        Assert.Equal(changed, File.ReadAllText(JournalPath));
    }

    private static PointEntry Point(int block) => new("curve", new Observation(block, 0) { DrawWatts = 0.1 + block }, 0.2);

    private Journal Open() =>
        Journal.Open(folder.Root, JournalHeader.For("green", ProfileFile.Read("simulator"), "--seed", "1"), "profile.yaml");

    private void Write(JournalEntry entry)
    {
        using var journal = Open();
        journal.Add(entry);
    }
}
