using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.RadioCalibration;

/// <summary>What the probe can read, in watts at the antenna's connector. Only an rf_sensor has a range that is known.</summary>
internal sealed record RfSensorRange(double FloorWatts, double CeilingWatts, double LossDb)
{
    /// <summary>A sensor's noise and the drift of its zero are about as large as its floor.</summary>
    private const double FloorMargin = 10;

    private const double CeilingMargin = 2;

    public double LeastPlannedWatts => FloorWatts * FloorMargin;

    public double MostPlannedWatts => CeilingWatts / CeilingMargin;

    public static RfSensorRange Of(RfProbeSection probe)
    {
        var loss = Math.Pow(10, probe.LossDb / 10);
        return probe.Sensor is RfSensorSection sensor
            ? new(sensor.FloorWatts * loss, sensor.CeilingWatts * loss, probe.LossDb)
            : new(0, double.PositiveInfinity, probe.LossDb);
    }

    /// <returns>Why the sensor cannot take these levels, as a sentence about its attenuator; null if it can.</returns>
    public string? ComplaintAbout(double lowerWatts, double topWatts)
    {
        var leastDb = Math.Ceiling(LossDb + Decibels(topWatts / MostPlannedWatts));
        var mostDb = Math.Floor(LossDb + Decibels(lowerWatts / LeastPlannedWatts));
        var levels = $"would put {AtSensor(lowerWatts)} to {AtSensor(topWatts)} on a sensor that reads from "
            + $"{AtSensor(FloorWatts)} to {AtSensor(CeilingWatts)}.";
        var advice = mostDb < Math.Max(0, leastDb)
            ? "No attenuator helps. Raise array.gain_db and the power limits, or correct the sensor's floor_w and ceiling_w."
            : $"Fit an attenuator of {Figures.Fixed(Math.Max(0, leastDb), 0)} to {mostDb} dB, and give its value here.";
        return lowerWatts >= LeastPlannedWatts && topWatts <= MostPlannedWatts ? null : $"{levels} {advice}";
    }

    /// <returns>Why a reading cannot be used; null if it can.</returns>
    public string? ComplaintAboutReading(double watts) =>
        watts > CeilingWatts ? $"The RF sensor reads {AtSensor(watts)}, above its ceiling_w. Fit a larger attenuator."
        : watts > FloorWatts ? null
        : "The RF sensor sees no power above its noise. Check its cable, its attenuator and array.rf_probe.loss_db. "
            + "If they are right, the antenna sends much less than array.full_scale_w implies: lower that.";

    public string AtSensor(double watts) => $"{Decibels(watts * 1000) - LossDb:F1} dBm";

    private static double Decibels(double ratio) => 10 * Math.Log10(ratio);
}
