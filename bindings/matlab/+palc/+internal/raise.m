function raise(status, message)
    % RAISE  Throws the library's error.
    kinds = {'argument', 'handle', 'stopped', 'callback', 'busy', 'memory', 'file', 'notSaved', 'cancelled', ...
             'forked', 'internal'};
    error(['palc:' kinds{min(status, numel(kinds))}], '%s', native2unicode(message, 'UTF-8'));
end
