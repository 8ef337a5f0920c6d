namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>An experiment's measurements support no result, and resuming it would not change that.</summary>
internal sealed class UntrustedDataException(string message) : Exception(message);
