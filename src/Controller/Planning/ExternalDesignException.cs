namespace NomaTestbed.Controller.Planning;

/// <summary>The user's program ended, or its reply made no sense. The next problem goes to a new instance of it.</summary>
internal sealed class ExternalDesignException(string message, Exception? cause = null) : Exception(message, cause);
