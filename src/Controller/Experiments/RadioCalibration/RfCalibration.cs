using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.RadioCalibration;

internal sealed record RfCalibrationResult : ExperimentResult
{
    public required double FrequencyHz { get; init; }

    public required IReadOnlyList<RfAntennaEntry> Antennas { get; init; }
}

/// <summary>Finds the watts that each antenna sends for a digital amplitude, with the same signal as a run sends.</summary>
internal sealed class RfCalibration(BenchSession session, Operator person, Journal journal)
{
    public const string Kind = "calibrate rf";
    public const string ProfileName = "profile.yaml";

    // The nominal watts may be far out, so the first level is low and only sets the others.
    private const double FirstShare = 0.01;
    private const double LowerShare = 0.25;
    private const double LimitShare = 0.8;
    private const double NotableCompressionDb = 0.3;
    private const double MaxCompressionDb = 1;
    private const int SensorReadings = 3;
    private const string SensorName = "rf sensor";

    private readonly SoapySection array = SoapySection.Of(session.Profile, Kind);

    // Null when the readings are typed.
    private IPowerMeter? sensor;

    private double LimitWatts => LimitWattsOf(session.Profile);

    private RfSensorRange Range => RfSensorRange.Of(array.RfProbe);

    /// <exception cref="InputException">The bench is no SDR, or its levels would be outside the sensor's range.</exception>
    public static void Refuse(Profile profile)
    {
        var array = SoapySection.Of(profile, Kind);
        var tops = Enumerable.Range(0, array.Antennas.Count).Select(antenna => NominalTopWatts(profile, antenna)).ToList();
        if (RfSensorRange.Of(array.RfProbe).ComplaintAbout(LowerShare * tops.Min(), tops.Max()) is { } complaint)
        {
            throw profile.Error("array.rf_probe.loss_db", complaint);
        }
    }

    public async Task<RfCalibrationResult> RunAsync(IProgress<WorkProgress> progress, CancellationToken cancellation)
    {
        await using var probe = sensor = array.RfProbe.Sensor?.Create(SensorContext());
        if (array.RfProbe.Sensor is RfSensorSection { IsZeroed: true })
        {
            person.Tell("RF is off. The sensor zeroes itself, which can take half a minute.");
        }

        if (sensor is not null)
        {
            var identity = await sensor.OpenAsync(cancellation);
            var entry = new DeviceEntry(SensorName, identity.Description, identity.Address);
            if (!journal.Entries.Contains(entry))
            {
                journal.Add(entry);
            }
        }

        var count = array.Antennas.Count;
        for (var antenna = journal.Entries.OfType<RfAntennaEntry>().Count(); antenna < count; antenna++)
        {
            if (sensor is not null && array.RfProbe.SeesAllAntennas)
            {
                progress.Report(new WorkProgress(antenna, count, $"antenna {antenna + 1}"));
            }
            else if (!array.RfProbe.SeesAllAntennas && (sensor is not null || person.IsPresent))
            {
                var request = $"RF is off. Connect the sensor to antenna {antenna + 1}, through {array.RfProbe.LossDb} dB.";
                await person.WaitForEnterAsync(request, session, cancellation);
            }

            journal.Add(await CalibrateAsync(antenna, cancellation));
        }

        return Publish([.. journal.Entries.OfType<RfAntennaEntry>()]);
    }

    private static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    private static double LimitWattsOf(Profile profile) =>
        Math.Min(profile.MaxPowerWatts, profile.Link.AntennaLimitWatts ?? double.MaxValue);

    private static double NominalTopWatts(Profile profile, int antenna) =>
        LimitShare * Math.Min(LimitWattsOf(profile), SoapySection.Of(profile, Kind).Power.SafeWatts(antenna));

    private DriverContext SensorContext()
    {
        return new DriverContext(session.Profile, "array.rf_probe.sensor", new DeviceContext(TimeProvider.System, Report), []);

        void Report(DeviceEvent happened)
        {
            session.Recorder.Report(SensorName, happened.Kind, happened.Message);
            person.Tell($"warning: {SensorName}: {happened.Message}");
        }
    }

    private async Task<RfAntennaEntry> CalibrateAsync(int antenna, CancellationToken cancellation)
    {
        var top = NominalTopWatts(session.Profile, antenna);
        var mostWatts = Math.Min(LimitShare * LimitWatts, Range.MostPlannedWatts);
        var firstRatio = await MeasureRatioAsync(antenna, Math.Max(FirstShare * top, Range.LeastPlannedWatts), cancellation);
        top = Math.Min(top, mostWatts / firstRatio);
        var lowerRatio = await MeasureRatioAsync(antenna, LowerShare * top, cancellation);
        top = Math.Min(top, mostWatts / lowerRatio);
        var topRatio = await MeasureRatioAsync(antenna, top, cancellation);
        await session.Array.MuteAsync();

        var compressionDb = Decibels(lowerRatio / topRatio);
        if (Math.Abs(compressionDb) > MaxCompressionDb)
        {
            throw new DeviceException($"Antenna {antenna + 1} is not linear: its top level is {-compressionDb:+0.0;-0.0} dB "
                + "from what a quarter of it implies. If its amplifier compresses, lower link.antenna_limit_w or "
                + "array.peak_amplitude. Otherwise check that the sensor is on this antenna, and above its noise.");
        }

        var fullScaleWatts = array.Power.FullScaleWatts[antenna] * Math.Sqrt(lowerRatio * topRatio);
        return new RfAntennaEntry(antenna + 1, fullScaleWatts, top * topRatio, compressionDb);
    }

    /// <returns>The measured power over the nominal one.</returns>
    private async Task<double> MeasureRatioAsync(int antenna, double nominalWatts, CancellationToken cancellation)
    {
        var reading = await VoidFrames.RetryAsync(() => MeasureAsync(antenna, nominalWatts, cancellation), person.Tell);
        var watts = reading * Math.Pow(10, array.RfProbe.LossDb / 10);
        if (watts > LimitWatts)
        {
            throw new DeviceException($"Antenna {antenna + 1} sent {Figures.Watts(watts)}, above the limit of "
                + $"{Figures.Watts(LimitWatts)}, so RF is off. Check array.rf_probe.loss_db. If that is right, lower "
                + "array.gain_db or raise array.full_scale_w.");
        }

        return Range.ComplaintAboutReading(watts) is { } complaint ? throw new DeviceException(complaint) : watts / nominalWatts;
    }

    private async Task<double> MeasureAsync(int antenna, double nominalWatts, CancellationToken cancellation)
    {
        var weights = Matrix<Complex>.Build.Dense(array.Users.Count, array.Antennas.Count);
        weights[0, antenna] = Math.Sqrt(nominalWatts);
        var plan = SignalPlan.OfChain(weights, decodingOrder: null, new double[array.Users.Count], array.Antennas.Count);
        await session.Array.ApplyAsync(plan, session.Profile.MaxPowerWatts, cancellation);
        await session.DwellAsync(session.Profile.Loop.Settle, cancellation);
        var request = $"Antenna {antenna + 1} is on, for a nominal {Range.AtSensor(nominalWatts)} at the sensor.";
        var watts = await (sensor is null
            ? person.AskWattsAsync(request, session, cancellation)
            : ReadSensorAsync(sensor, cancellation));
        await session.Array.ConfirmOnAirAsync(cancellation);
        return watts;
    }

    private async Task<double> ReadSensorAsync(IPowerMeter meter, CancellationToken cancellation)
    {
        var since = session.Recorder.OnClock(session.Now);
        var watts = new List<double>();
        while (watts.Count < SensorReadings)
        {
            var reading = await Operator.WhileHoldingAsync(meter.ReadAsync(cancellation).AsTask(), session, cancellation);
            await session.Array.ConfirmOnAirAsync(cancellation);
            if (reading.Window.Start >= since)
            {
                var fault = reading.IsOverRange ? "is over its range" : "marks its reading as invalid";
                watts.Add(reading.Watts ?? throw new DeviceException($"The RF sensor {fault}. Check its cable and attenuator."));
            }
        }

        return watts.Average();
    }

    private RfCalibrationResult Publish(RfAntennaEntry[] antennas)
    {
        double[] fullScaleWatts = [.. antennas.Select(antenna => antenna.FullScaleWatts)];
        var measured = new RfCalibrationSection
        {
            FrequencyHz = array.FrequencyHz,
            GainsDb = array.AntennaGainsDb,
            FullScaleWatts = fullScaleWatts,
        };
        var calibrated = array with { RfCalibration = measured };
        var safeWatts = calibrated.Power.SafeWattsForAll;
        var result = new RfCalibrationResult
        {
            Simulated = session.Profile.IsSimulated,
            Headline = $"At full scale the antennas send {Figures.Watts(fullScaleWatts.Min())} to "
                + $"{Figures.Watts(fullScaleWatts.Max())}, so up to {Figures.Watts(safeWatts)} each leaves room for the peaks.",
            Notes = [.. Notes(antennas, safeWatts)],
            FrequencyHz = array.FrequencyHz,
            Antennas = antennas,
        };
        journal.Publish(ProfileName, (session.Profile with { Array = calibrated }).ToYaml());
        journal.Finish(result);
        return result;
    }

    private IEnumerable<string> Notes(RfAntennaEntry[] antennas, double safeWatts)
    {
        yield return "The calibration holds at this frequency and these gains only.";
        if (LimitWatts > safeWatts)
        {
            yield return $"Weights above {Figures.Watts(safeWatts)} on an antenna may be turned down. Set "
                + "link.antenna_limit_w below that, so that the optimiser allows for it.";
        }

        foreach (var antenna in antennas.Where(antenna => Math.Abs(antenna.CompressionDb) > NotableCompressionDb))
        {
            yield return $"Antenna {antenna.Antenna} is {antenna.CompressionDb:F1} dB from linear at its top level, so its "
                + "watts may be out by half of that.";
        }
    }
}
