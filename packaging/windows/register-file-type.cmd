@echo off
rem Makes a double click on a .earpatch file open the earpatch.exe beside this script, for this user.
rem With /undo, it takes that back.
setlocal
set "classes=HKCU\Software\Classes"
if /i "%~1"=="/undo" goto undo
reg add "%classes%\.earpatch" /ve /d earpatch.pack /f
if errorlevel 1 exit /b 1
reg add "%classes%\earpatch.pack" /ve /d "earpatch pack" /f
reg add "%classes%\earpatch.pack\DefaultIcon" /ve /d "%~dp0earpatch.exe,0" /f
reg add "%classes%\earpatch.pack\shell\open\command" /ve /d "\"%~dp0earpatch.exe\" \"%%1\"" /f
exit /b
:undo
reg delete "%classes%\.earpatch" /f
reg delete "%classes%\earpatch.pack" /f
