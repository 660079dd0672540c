function keys = identifiers(names)
    % IDENTIFIERS  A different one for each name. A name that is one stays, and later twins get _1, _2 and so on.
    keys = names;
    valid = cellfun(@isvarname, names);
    for j = find(~valid(:).')
        stem = matlab.lang.makeValidName(names{j});
        [key, copy] = deal(stem, 0);
        while any(strcmp(key, keys))
            copy = copy + 1;
            key = sprintf('%s_%d', stem, copy);
        end
        keys{j} = key;
    end
end
