function found = parts(handle)
    % PARTS  The parts of an answer as a struct. It destroys the answer.
    destroy = onCleanup(@() call('destroy', handle));
    for name = regexp(char(call('get_text', handle, uint8('arrays'))), '\w+', 'match')
        found.(name{1}) = call('get', handle, uint8(name{1})).';
    end
    for name = regexp(char(call('get_text', handle, uint8('texts'))), '\w+', 'match')
        encoded = call('get_text', handle, uint8(name{1}));
        found.(name{1}) = '';
        if ~isempty(encoded)
            found.(name{1}) = native2unicode(encoded, 'UTF-8');
        end
    end
end

function value = call(command, handle, varargin)
    [status, value] = palc.internal.gateway(['answer_' command], handle, [], varargin{:});
    if status
        palc.internal.raise(status, value);
    end
end
