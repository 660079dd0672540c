function encoded = fileName(name, value)
    % FILENAME  A path as UTF-8, with the home folder for a leading ~.
    encoded = palc.internal.bytes(name, value);
    if numel(encoded) > 1 && encoded(1) == '~' && any(encoded(2) == ['/', filesep])
        home = getenv('HOME');
        if ispc
            home = getenv('USERPROFILE');
        end
        encoded = [palc.internal.bytes('the home folder', home), encoded(2:end)];
    end
end
