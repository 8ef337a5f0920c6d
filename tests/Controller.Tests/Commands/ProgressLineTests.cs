using NomaTestbed.Controller.Commands;
using NomaTestbed.Controller.Commands.Terminal;

namespace NomaTestbed.Controller.Tests.Commands;

public sealed class ProgressLineTests
{
    private readonly SteppedTime time = new();

    [Fact]
    public void A_pipe_gets_few_plain_lines_and_a_resumed_job_its_true_pace()
    {
        using var output = new StringWriter { NewLine = "\n" };
        using (var line = new ProgressLine(output, time, columns: null))
        {
            for (var done = 100; done <= 115; done++, time.Seconds++)
            {
                line.Report(new(done, 200, "sweep"));
            }
        }

        Assert.Equal(" 50 % (100/200) sweep\n 55 % (110/200, 1 min 30 s left) sweep\n", output.ToString());
    }

    [Fact]
    public void A_warm_up_does_not_count_towards_the_pace_and_an_endless_job_has_no_share()
    {
        using var output = new StringWriter { NewLine = "\n" };
        using var line = new ProgressLine(output, time, columns: null);

        line.Report(new(0, 20, "warming up"));
        time.Seconds = 600;
        line.Report(new(0, 20, "powers"));
        time.Seconds = 610;
        line.Report(new(10, 20, "powers"));
        time.Seconds = 620;
        line.Report(new(30, 0, "running"));

        Assert.EndsWith(" 50 % (10/20, 10 s left) powers\n(30) running\n", output.ToString());
    }

    [Fact]
    public void A_terminal_gets_one_line_that_fits_and_is_erased_at_the_end()
    {
        using var output = new StringWriter();
        using (var line = new ProgressLine(output, time, () => 30))
        {
            line.Report(new(1, 2, "a stage with a very long name"));
        }

        Assert.Equal("\r\e[K[##########..........]  50 % \r\e[K", output.ToString());
    }

    private sealed class SteppedTime : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
