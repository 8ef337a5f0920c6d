namespace NomaTestbed.Controller.Vocabulary;

/// <summary>The user's input is wrong. The message names the file, line and key where known, and the fix.</summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
